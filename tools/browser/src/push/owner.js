// Whose pushes this browser gets. It is in IndexedDB, since many applications clear localStorage
// when they sign a user out, which is just when it is needed.

/**
 * @typedef {object} Owner
 * @property {string} inbox
 * @property {string} key the stack's public key, by which its subscriptions are known
 * @property {string} [endpoint] with `id`, once the stack has taken the subscription
 * @property {string} [id]
 */

const STORE = "push";
const ONLY = "owner";

/** @returns {Promise<Owner | undefined>} */
export const readOwner = () => transact((store) => store.get(ONLY));

/** @param {Owner} owner */
export const writeOwner = (owner) => transact((store) => store.put(owner, ONLY));

export const forgetOwner = () => transact((store) => store.delete(ONLY));

/**
 * All tabs share the owner and the subscription, so they change them one at a time.
 * @param {() => Promise<void>} task
 */
export const exclusively = (task) => navigator.locks.request("bellpull push", task);

/**
 * @param {(store: IDBObjectStore) => IDBRequest} ask
 * @returns {Promise<any>}
 */
function transact(ask) {
  return new Promise((resolve, reject) => {
    const opening = indexedDB.open("bellpull");
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE);
    opening.onerror = () => reject(opening.error);
    opening.onsuccess = () => {
      const transaction = opening.result.transaction(STORE, "readwrite");
      const request = ask(transaction.objectStore(STORE));
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => reject(transaction.error);
      opening.result.close();
    };
  });
}
