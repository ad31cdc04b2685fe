/* What if: which part of "Effort needed" is in sight. */
(window.dash_clientside ??= {}).plans = {
  /* Each part's name lists the goals that it is for. */
  showParts: (goal) => dash_clientside.callback_context.outputs_list.map(({id}) => !id.name.split(" ").includes(goal)),
  showChart: (added) => void (added && scrollTo({top: 0, behavior: "smooth"})),
  copy: (choices) => choices,
};
