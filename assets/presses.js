/* A press counts though its control moves before the release, as a late answer or an opening fold makes it. */
(() => {
  const PRESSABLE = "button, a[href], label, input[readonly], [role=option]";
  const SLIP_PX = 4; // a pointer that moves further lets go, so that dragging away still cancels
  let held;

  addEventListener("pointerdown", ({target, pointerId, button, isTrusted, clientX, clientY}) => {
    const control = isTrusted && button === 0 && target.closest?.(PRESSABLE);
    held = control && {control, clientX, clientY};
    if (held) control.setPointerCapture(pointerId);
  });

  addEventListener("pointermove", ({pointerId, clientX, clientY}) => {
    if (!held?.control.hasPointerCapture(pointerId)) return;
    if (Math.hypot(clientX - held.clientX, clientY - held.clientY) > SLIP_PX) held.control.releasePointerCapture(pointerId);
  });
})();
