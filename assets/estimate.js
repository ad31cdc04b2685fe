/* What Estimate does in the browser: holding a value that was moved, and replaying the school. */
(() => {
  const clientside = (window.dash_clientside ??= {});
  const numberOf = (name) => ({group: "estimate-amounts", name, part: "number"});
  const modeOf = (name) => ({group: "search", name, part: "mode"});
  const current = (id) => clientside.shell.component(id)?.props;
  const hasMoved = (name) => current(numberOf(name))?.value !== current("estimate-basis")?.data.values[name];
  const isHeld = (name) => current(modeOf(name))?.value === "fixed";

  clientside.estimate = {
    show({charts, address, shown, error = null}) {
      clientside.charts.fill(charts);
      if (address) history.replaceState(null, "", clientside.shell.fitted(address));
      if (error || current("estimate-problem")?.data) clientside.set_props("estimate-problem", {data: error});
      if (shown) clientside.controls.onceAtRest({"estimate-shown": {data: shown}});
    },
    holdWhatMoved(names) {
      for (const name of names) if (hasMoved(name) && !isHeld(name)) clientside.set_props(modeOf(name), {value: "fixed"});
    },
    /* To fit a value again puts it back. */
    release() {
      const name = clientside.callback_context.triggered_id?.name;
      if (name && !isHeld(name) && hasMoved(name)) clientside.controls.setAmount(numberOf(name), current("estimate-basis").data.values[name]);
    },
    /* A finished fit moves the sliders that are not held, and so none that moved while it ran. */
    adopt({ended, basis}) {
      if (current("estimate-run")?.data !== ended) return;
      clientside.set_props("estimate-run", {data: null});
      if (!basis) return;
      clientside.set_props("estimate-basis", {data: basis});
      for (const {id, value: mode} of clientside.callback_context.states_list[0])
        if (mode !== "fixed" && id.name in basis.values) clientside.controls.setAmount(numberOf(id.name), basis.values[id.name]);
    },
    drawSchool(animation, position) {
      if (!animation) throw clientside.PreventUpdate;
      const frame = Math.min(position, animation.frames.length - 1);
      const {data: [, ...marks], layout} = animation.figure;
      const data = frame < 0 ? [] : [animation.frames[frame], ...marks];
      return [{data, layout: structuredClone(layout)}, animation.captions[frame] ?? ""];
    },
  };
})();
