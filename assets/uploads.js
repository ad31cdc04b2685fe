/* An upload that is too large, or that fails, says so beside its control and leaves it usable. */
(() => {
  const clientside = (window.dash_clientside ??= {});
  const MB = 2 ** 20;
  const CARRIES_FILES = /"property":"contents","value":\[?"data:/;
  const inMegabytes = (bytes) => `${Math.ceil((10 * bytes) / MB) / 10} MB`;
  let lastUsed;

  function uploadAround(target) {
    const element = target.closest?.("div[id]");
    if (!element?.querySelector("input[type=file]")) return undefined;
    const id = element.id.startsWith("{") ? JSON.parse(element.id) : element.id;
    const component = clientside.shell.component(id);
    if (component?.type !== "Upload") return undefined;
    const server = MB * document.querySelector("meta[name=upload-mb]").content;
    const own = component.props.max_size > 0 ? component.props.max_size : Infinity;
    return {element, id, limit: Math.min(server, own)};
  }

  function tell({element}, text) {
    for (const old of document.querySelectorAll(".upload-fault")) old.remove();
    if (!text) return;
    const notice = Object.assign(document.createElement("div"), {className: "notice error upload-fault", textContent: text});
    notice.setAttribute("role", "alert");
    element.append(notice);
  }

  /* Before Dash reads the files, which would take a huge one into memory. */
  function checkSize(event) {
    const upload = uploadAround(event.target);
    if (!upload) return;
    lastUsed = upload;
    const files = [...((event.dataTransfer ?? event.target).files ?? [])];
    const size = files.reduce((sum, file) => sum + file.size, 0);
    if (size <= upload.limit) return tell(upload, "");
    event.preventDefault();
    event.stopPropagation();
    if (event.type === "change") event.target.value = "";
    else event.target.dispatchEvent(new DragEvent("dragleave", {bubbles: true}));
    const what = files.length > 1 ? `These ${files.length} files are ${inMegabytes(size)} together` : `${files[0].name} is ${inMegabytes(size)}`;
    tell(upload, `${what}, and the limit is ${inMegabytes(upload.limit)} at a time. Nothing was uploaded.`);
  }

  /* Dash would send the same files again with every later upload, so they are dropped. */
  function giveUp(upload, status) {
    if (!upload?.element.isConnected) return;
    const cause = status === 413 ? "The server, or a proxy before it, refused it as too large" : "It did not reach the server, or got no answer";
    tell(upload, `The upload failed. ${cause}. The limit here is ${inMegabytes(upload.limit)} at a time.`);
    clientside.set_props(upload.id, {contents: null});
  }

  addEventListener("change", checkSize, true);
  addEventListener("drop", checkSize, true);

  /* A dropped folder has no size until it is read, and a proxy may have a lower limit. */
  const send = window.fetch;
  window.fetch = (address, options) => {
    const answer = send(address, options);
    if (typeof options?.body === "string" && CARRIES_FILES.test(options.body)) {
      const upload = lastUsed;
      answer.then(({ok, status}) => ok || giveUp(upload, status), () => giveUp(upload));
    }
    return answer;
  };
})();
