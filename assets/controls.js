/* A slider and its number box, kept in step, and copying a link. */
(() => {
  const clientside = (window.dash_clientside ??= {});
  const SETTLE_MS = 35; // a drag asks the server only where it slows
  const latest = {};
  const pressedWith = {};

  clientside.controls = {
    /* Whether a button was last pressed under the plan that is now on the page. */
    isCurrent(clicks, plan) {
      const {inputs_list: [{id}], triggered_id} = clientside.callback_context;
      if (triggered_id === id) pressedWith[id] = plan;
      return !clicks || pressedWith[id] === plan;
    },
    showFaults: (faults) => clientside.callback_context.outputs_list.map(({id}) => faults?.[id.name] ?? null),
    keepDraft: (link) => void (link && clientside.set_props("draft", {data: link})),
    async link(position, value, {low, high, log, positions}) {
      const [toScale, fromScale] = log ? [Math.log, Math.exp] : [Number, Number];
      const span = toScale(high) - toScale(low);
      const trigger = clientside.callback_context.triggered_id;
      const share = (toScale(Math.min(Math.max(value, low), high)) - toScale(low)) / span;
      const nearest = Math.round(share * positions);
      if (trigger.part === "number") return [nearest, clientside.no_update];
      const turn = (latest[trigger.name] = Symbol());
      await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
      // A slider that only followed a typed number must not round that number.
      if (latest[trigger.name] !== turn || position === nearest) return [clientside.no_update, clientside.no_update];
      return [clientside.no_update, Number(fromScale(toScale(low) + (span * position) / positions).toPrecision(3))];
    },
  };

  addEventListener("click", async (event) => {
    const button = event.target.closest("button[data-copy]");
    if (!button) return;
    const address = new URL(button.dataset.copy || location.href, location.href).href;
    const label = button.lastElementChild;
    try {
      await navigator.clipboard.writeText(address);
      label.textContent = "Copied";
      setTimeout(() => (label.textContent = "Copy link"), 1500);
    } catch {
      prompt("Copy this link", address); // there is no clipboard on plain HTTP
    }
  });
})();
