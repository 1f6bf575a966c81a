"""Times stem. Each line of input is a JSON job, and each line of output its seconds and its count of entries."""
import io
import json
import sys
import time

import stem.descriptor


def parse(job, data):
    kind = job["kind"]
    # With validate=True stem parses every field at once, and checks a server descriptor's signatures.
    documents = list(
        stem.descriptor.parse_file(io.BytesIO(data), kind, validate=job["validate"], document_handler="DOCUMENT")
    )
    if kind.startswith("network-status"):
        documents = documents[0].routers.values()
    if job["readFields"]:
        for document in documents:
            for field in document.ATTRIBUTES:
                getattr(document, field)
    if kind.startswith("microdescriptor"):
        return len([document.digest() for document in documents])
    return len(documents)


def blind(_job, data):
    from stem.descriptor import hidden_service

    return len([hidden_service._blinded_pubkey(data[:32], data[32:]) for _ in range(20)])


for line in sys.stdin:
    job = json.loads(line)
    with open(job["path"], "rb") as file:
        content = file.read()
    start = time.perf_counter()
    count = (blind if job["kind"] == "blind" else parse)(job, content)
    print(json.dumps({"seconds": time.perf_counter() - start, "count": count}), flush=True)
