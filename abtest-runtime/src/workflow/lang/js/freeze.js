(() => {
  const { defineProperty, getOwnPropertyDescriptor, getPrototypeOf, ownKeys } = Reflect;
  return () => {
    // Only syntax or a call leads to the prototypes of these.
    const hidden = [
      function* () {}, async function () {}, async function* () {},
      [].values(), [].values().map(x => x), Iterator.from({ next() {} }), Iterator.concat?.(),
      ''[Symbol.iterator](), ''.matchAll(/./g), new Map().values(), new Set().values(),
    ];
    // Its jobs could outlive a call.
    delete globalThis.Promise;
    const seen = new Set([globalThis, ...hidden]);
    for (const object of seen) {
      if (Object(object) !== object) continue;
      seen.add(getPrototypeOf(object));
      for (const key of ownKeys(object)) {
        const { value, get, set } = getOwnPropertyDescriptor(object, key);
        seen.add(value).add(get).add(set);
        // A setter works even on a frozen object, and some write to the engine itself.
        if (set) defineProperty(object, key, { set: undefined });
      }
      Object.freeze(object);
    }
  };
})()
