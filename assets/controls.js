/* What controls do in the browser: sliders and their boxes, notices, and copying a link. */
(() => {
  const clientside = (window.dash_clientside ??= {});
  const SETTLE_MS = 35; // a drag asks the server where it starts, and then only where it slows
  const DRAG_MS = 250;
  let lastMove = 0;
  const REST_MS = 200;
  let pending;
  let resting;
  const pressedWith = {};

  function positionOf(value, {low, high, log, positions}) {
    const toScale = log ? Math.log : Number;
    return Math.round(((toScale(Math.min(Math.max(value, low), high)) - toScale(low)) / (toScale(high) - toScale(low))) * positions);
  }

  function keepInStep(id, position, value, scale) {
    const {low, high, log, positions} = scale;
    const [toScale, fromScale] = log ? [Math.log, Math.exp] : [Number, Number];
    const span = toScale(high) - toScale(low);
    const nearest = positionOf(value, scale);
    if (id.part === "slider") clearTimeout(pending);
    if (position === nearest) return; // so a slider that only followed a typed number does not round it
    if (id.part === "number") return clientside.set_props({...id, part: "slider"}, {value: nearest});
    const exact = fromScale(toScale(low) + (span * position) / positions);
    const send = () => clientside.set_props({...id, part: "number"}, {value: Number(exact.toPrecision(3))});
    if (Date.now() - lastMove < DRAG_MS) pending = setTimeout(send, SETTLE_MS);
    else send();
    lastMove = Date.now();
  }

  async function copy(button, href) {
    const address = new URL(href, location.href).href;
    const label = button.lastElementChild;
    try {
      await navigator.clipboard.writeText(address);
      label.textContent = "Copied";
      setTimeout(() => (label.textContent = "Copy link"), 1500);
    } catch {
      prompt("Copy this link", address); // there is no clipboard on plain HTTP
    }
  }

  clientside.controls = {
    copyPlan: ({query}, button) => void copy(document.getElementById(button), clientside.shell.withQuery(query)),
    /* Whether a button was last pressed under the plan that is now on the page. */
    isCurrent(clicks, plan) {
      const {inputs_list: [{id}], triggered} = clientside.callback_context;
      if (triggered.some(({prop_id}) => prop_id === `${id}.n_clicks`)) pressedWith[id] = plan;
      return !clicks || pressedWith[id] === plan;
    },
    setAmount(id, value) {
      clientside.set_props(id, {value});
      const scale = clientside.shell.component({...id, part: "scale"}).props.data;
      clientside.set_props({...id, part: "slider"}, {value: positionOf(value, scale)});
    },
    empty: (clicks) => (clicks ? [] : clientside.no_update),
    showFaults: (faults) => clientside.callback_context.outputs_list.map(({id}) => faults?.[id.name] ?? null),
    /* What is out of sight changes once a slider rests, so as not to delay the charts in sight. */
    onceAtRest(changes) {
      clearTimeout(resting);
      const page = document.querySelector(".with-sidebar");
      resting = setTimeout(() => {
        if (page?.isConnected) for (const [id, props] of Object.entries(changes)) clientside.set_props(id, props);
      }, REST_MS);
    },
    settlePlan({link, changes}) {
      clientside.set_props("draft", {data: link});
      history.replaceState(null, "", clientside.shell.withQuery({link}));
      clientside.controls.onceAtRest({"whatif-link": {data: link}, ...changes});
    },
    link(positions, values, scales) {
      const {triggered, triggered_id: id, inputs_list: [sliders]} = clientside.callback_context;
      const index = sliders.findIndex((each) => each.id.group === id?.group && each.id.name === id?.name);
      if (triggered.length === 1 && index >= 0) keepInStep(id, positions[index], values[index], scales[index]);
      if (id?.group === "estimate-amounts") clientside.estimate.holdWhatMoved(sliders.map((each) => each.id.name));
    },
  };

  /* A box waits for a pause in the typing. Leaving it ends the wait, so a button sees its value. */
  addEventListener("focusout", ({target}) => {
    if (!target.matches("input[id]")) return;
    const id = target.id.startsWith("{") ? JSON.parse(target.id) : target.id;
    const box = clientside.shell.component(id);
    if (!box?.props.debounce) return;
    const value = box.type === "NumberInput" && target.value ? Number(target.value.replaceAll(",", "")) : target.value;
    if (value !== box.props.value && !Number.isNaN(value)) clientside.set_props(id, {value});
  });

  addEventListener("click", (event) => {
    const button = event.target.closest("button[data-copy]");
    if (button) copy(button, button.dataset.copy || location.href);
  });
})();
