// What the tests do to the browser itself. `browser.rs` declares these functions.

/** Replaces a property, and returns the function that puts it back. */
function replace(object, name, descriptor) {
  const former = Object.getOwnPropertyDescriptor(object, name);
  if (descriptor) Object.defineProperty(object, name, { configurable: true, ...descriptor });
  else delete object[name];
  return () => (former ? Object.defineProperty(object, name, former) : delete object[name]);
}

export function removeWebSerial() {
  return replace(Navigator.prototype, "serial");
}

export function pretendUserAgent(agent) {
  return replace(Navigator.prototype, "userAgent", { value: agent });
}

export function denyStorage() {
  const open = () => {
    throw new DOMException("", "SecurityError");
  };
  return replace(IDBFactory.prototype, "open", { value: open });
}

export function refuseStrictWrites() {
  const real = IDBDatabase.prototype.transaction;
  function transaction(stores, mode, options) {
    if (options?.durability === "strict") throw new DOMException("", "QuotaExceededError");
    return real.call(this, stores, mode, options);
  }
  return replace(IDBDatabase.prototype, "transaction", { value: transaction });
}

export function refuseToPersist() {
  return replace(StorageManager.prototype, "persist", { value: async () => false });
}

export function countWakeLocks() {
  document.body.dataset.wakeLocks = "0";
  const add = (step) => (document.body.dataset.wakeLocks = String(Number(document.body.dataset.wakeLocks) + step));
  const request = async () => {
    add(1);
    return { release: async () => add(-1) };
  };
  return replace(Navigator.prototype, "wakeLock", { value: { request } });
}

export function releaseLock(name) {
  return navigator.locks.request(name, { steal: true }, () => {});
}

function toBytes(value) {
  if (Array.isArray(value)) return Uint8Array.from(value);
  return new TextEncoder().encode(typeof value === "string" ? value : JSON.stringify(value));
}

export function createDatabase(name, version, entriesJson) {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(name, version);
    request.onupgradeneeded = () => {
      const store = request.result.createObjectStore("data");
      for (const [key, value] of Object.entries(JSON.parse(entriesJson))) store.put(toBytes(value), key);
    };
    request.onsuccess = () => resolve(request.result.close());
    request.onerror = () => reject(request.error);
  });
}

export function makeFile(name, bytes) {
  return new File([bytes], name);
}

function carry(file) {
  const transfer = new DataTransfer();
  transfer.items.add(file);
  return transfer;
}

export function pickFile(input, file) {
  input.files = carry(file).files;
  input.dispatchEvent(new Event("change", { bubbles: true }));
}

export function dropFile(element, file) {
  const event = new DragEvent("drop", { bubbles: true, cancelable: true });
  // Firefox empties a transfer that is given to the event's constructor.
  Object.defineProperty(event, "dataTransfer", { value: carry(file) });
  element.dispatchEvent(event);
}

export function nextDownload() {
  return new Promise((resolve) => {
    async function click() {
      restore();
      const response = await fetch(this.href);
      resolve(new File([await response.blob()], this.download));
    }
    const restore = replace(HTMLAnchorElement.prototype, "click", { value: click });
  });
}
