// Runs before each test file of a mutation run. It notes the probes that each test sets off.
import { afterAll, aroundEach } from "vitest";

const outsideTests = new Set();
let hits = outsideTests;

globalThis.mutationProbe = {
  reached: (id) => void hits.add(id),
  truthy(id, value) {
    if (value) hits.add(id);
    return value;
  },
  falsy(id, value) {
    if (!value) hits.add(id);
    return value;
  },
  throws(id, call) {
    try {
      return call();
    } catch (error) {
      hits.add(id);
      throw error;
    }
  },
};

aroundEach(async (runTest, { task }) => {
  hits = new Set();
  await runTest();
  task.meta.hits = [...hits];
  hits = outsideTests;
});

// oxlint-disable-next-line no-empty-pattern -- vitest wants a pattern here.
afterAll(({}, file) => {
  file.meta.hits = [...outsideTests];
});
