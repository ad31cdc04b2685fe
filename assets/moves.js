/* Requests are numbered, so that a busy server can drop a slider's move that a later one overtook. */
(() => {
  const tab = Math.random().toString(36).slice(2);
  const send = window.fetch;
  let count = 0;
  window.fetch = (address, options) =>
    String(address).includes("_dash-update-component")
      ? send(address, {...options, headers: {...options.headers, "X-Move": `${tab}:${++count}`}})
      : send(address, options);
})();
