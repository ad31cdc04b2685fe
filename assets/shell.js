/* Navigation, the address bar and the theme. */
(() => {
  const clientside = (window.dash_clientside ??= {});
  /* Servers refuse a long address, so a long query goes after "#", which browsers do not send. */
  const LONGEST_ADDRESS = 4000;
  const fitted = (address) => (address.length > LONGEST_ADDRESS ? address.replace(/#?\?/, "#?") : address);
  const currentQuery = () => (location.hash.startsWith("#?") ? location.hash.slice(1) : location.search);
  const visit = () => ({path: location.pathname, search: currentQuery(), time: Date.now()});
  const announce = () => clientside.set_props("visit", {data: visit()});

  function go(address) {
    const before = location.pathname;
    history.pushState(null, "", fitted(address));
    if (location.pathname !== before) scrollTo(0, 0);
    announce();
  }

  function withQuery(values, search = currentQuery()) {
    const query = new URLSearchParams(search);
    for (const [name, value] of Object.entries(values)) {
      query.delete(name);
      for (const each of [value ?? []].flat()) if (each !== "") query.append(name, each);
    }
    return fitted(`${location.pathname}${query.size ? "?" : ""}${query}`);
  }

  /* A control with the id "<page>-<name>" is the query parameter <name>. */
  const byName = (controls) =>
    Object.fromEntries(controls.filter(({property}) => property !== "children").map(({id, value}) => [id.split("-").pop(), value]));

  addEventListener("popstate", announce);
  addEventListener("click", (event) => {
    const link = event.target.closest("a[data-page]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(link.href);
  });

  clientside.shell = {
    /* Dash throws for a component that has left the page. */
    component(id) {
      try {
        return window.dash_component_api.getLayout(id);
      } catch {
        return undefined;
      }
    },
    fitted,
    visit,
    withQuery,
    go: (address) => void (address && go(address)),
    remember: () => history.replaceState(null, "", withQuery(byName(clientside.callback_context.inputs_list))),
    reopen() {
      const {inputs_list: changed, states_list: kept = []} = clientside.callback_context;
      go(withQuery(byName([...kept, ...changed]), ""));
    },
    redraw: () => go(withQuery(byName(clientside.callback_context.inputs_list))),
    keepRegion: (region) => void (region && clientside.set_props("last-region", {data: region})),
    theme(clicks) {
      const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
      const current = localStorage.getItem("seird-theme") ?? system;
      if (!clicks) return current;
      localStorage.setItem("seird-theme", current === "dark" ? "light" : "dark");
      return localStorage.getItem("seird-theme");
    },
  };
})();
