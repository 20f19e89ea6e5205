// A JavaScript plug-in: a d-ary heap behind one lock.
//
//   pqbench throughput --queue ./locked-heap.mjs:arity=4,globallock:arity=4 --via-js

const LOCK = 0;
const SIZE = 1;

export default {
  name: "locked-heap",
  parameters: { arity: { description: "children per heap node", default: 2, min: 2, max: 64 } },
  guarantees: { consistency: "linearizable" },

  // Runs once. Each thread gets a copy of the result, so what they share has to be in a SharedArrayBuffer.
  create({ capacity, params }) {
    return {
      arity: params.arity,
      state: new Int32Array(new SharedArrayBuffer(8)),
      keys: new Uint32Array(new SharedArrayBuffer(4 * capacity)),
      values: new Uint32Array(new SharedArrayBuffer(4 * capacity)),
    };
  },

  // Runs once on each thread.
  attach({ arity, state, keys, values }) {
    function lock() {
      // The holder may need this core, so a waiter naps for up to 0.1 ms.
      while (Atomics.compareExchange(state, LOCK, 0, 1) !== 0) Atomics.wait(state, LOCK, 1, 0.1);
    }

    function unlock() {
      Atomics.store(state, LOCK, 0);
    }

    function put(node, key, value) {
      keys[node] = key;
      values[node] = value;
    }

    function siftUp(hole, key, value) {
      while (hole > 0) {
        const parent = Math.floor((hole - 1) / arity);
        if (keys[parent] <= key) break;
        put(hole, keys[parent], values[parent]);
        hole = parent;
      }
      put(hole, key, value);
    }

    function siftDown(size, key, value) {
      let hole = 0;
      for (let first = 1; first < size; first = arity * hole + 1) {
        let least = first;
        for (let child = first + 1; child < Math.min(first + arity, size); child++) {
          if (keys[child] < keys[least]) least = child;
        }
        if (key <= keys[least]) break;
        put(hole, keys[least], values[least]);
        hole = least;
      }
      put(hole, key, value);
    }

    return {
      insert(key, value) {
        lock();
        siftUp(state[SIZE]++, key, value);
        unlock();
      },

      deleteMin(out) {
        lock();
        const found = state[SIZE] > 0;
        if (found) {
          out[0] = keys[0];
          out[1] = values[0];
          const last = --state[SIZE];
          siftDown(last, keys[last], values[last]);
        }
        unlock();
        return found;
      },
    };
  },
};
