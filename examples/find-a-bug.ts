// Property-testing a decoder, and finding its bug.
import { fromHex, Reader } from "onionwire/bytes";
import { checkReadable, TestingError } from "onionwire/testing";

// A length, and then that many bytes of 16-bit numbers. It passes any test with well-formed input.
const buggy = {
  takeFrom(r: Reader): number[] {
    const body = Reader.fromPossiblyIncomplete(r.take(r.takeU8()));
    const numbers = [];
    while (body.remaining > 0) numbers.push(body.takeU16());
    return numbers;
  },
};

const options = { examples: [fromHex("0400010002")], seed: 1 };
try {
  checkReadable(buggy, options);
} catch (error) {
  // With an odd length it asks for bytes that could never help, so a stream would wait for ever.
  if (error instanceof TestingError) console.log(error.message);
}

const fixed = {
  takeFrom: (r: Reader): number[] =>
    r.readNestedU8Len((body) => {
      const numbers = [];
      while (body.remaining > 0) numbers.push(body.takeU16());
      return numbers;
    }),
};
checkReadable(fixed, options);
console.log("the fixed decoder obeys every law");
