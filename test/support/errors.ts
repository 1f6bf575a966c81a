/** The error that `action` throws. */
export function thrown(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("expected an error, but nothing was thrown");
}

/** The error that `promise` rejects with. */
export function rejection(promise) {
  return promise.then(
    () => Promise.reject(new Error("expected a rejection, but the promise resolved")),
    (error) => error,
  );
}
