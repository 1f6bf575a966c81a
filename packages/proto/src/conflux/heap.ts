/** A binary heap that gives back the item with the least sequence number first. */
export class SequenceHeap<T extends { readonly sequence: number }> {
  readonly #items: T[] = [];

  get size(): number {
    return this.#items.length;
  }

  get first(): T | undefined {
    return this.#items[0];
  }

  push(item: T): void {
    const items = this.#items;
    let at = items.length;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (items[parent]!.sequence <= item.sequence) break;
      items[at] = items[parent]!;
      at = parent;
    }
    items[at] = item;
  }

  shift(): T | undefined {
    const items = this.#items;
    const [first] = items;
    const last = items.pop();
    if (!last || items.length === 0) return first;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (child + 1 < items.length && items[child + 1]!.sequence < items[child]!.sequence) child++;
      if (items[child]!.sequence >= last.sequence) break;
      items[at] = items[child]!;
    }
    items[at] = last;
    return first;
  }
}
