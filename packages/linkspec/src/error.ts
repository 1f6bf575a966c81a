/** The error of `onionwire/linkspec`. Malformed link specifiers are a `BytesError`, like any other Readable's. */
export class LinkspecError extends Error {
  override readonly name = "LinkspecError";
  readonly code = "InvalidProtocols";
}
