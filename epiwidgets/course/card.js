// Draws the HTML that the kernel sends, and reports which button was pressed.
function render({ model, el }) {
  const form = document.createElement("form");
  const notes = document.createElement("div");
  form.noValidate = true; // The kernel explains a bad answer in words.
  notes.setAttribute("role", "status");
  notes.tabIndex = -1;
  el.classList.add("ew-card");
  el.append(form, notes);

  keepKeys(el);

  // JupyterLab cancels every line break typed inside a cell, and with it Enter in a form.
  form.addEventListener("keydown", (event) => {
    const { key, target, shiftKey, ctrlKey, metaKey, isComposing } = event;
    if (key !== "Enter" || shiftKey || ctrlKey || metaKey || isComposing) return;
    if (target.matches("textarea")) {
      event.preventDefault();
      target.setRangeText("\n", target.selectionStart, target.selectionEnd, "end");
    } else if (target.matches(".ew-field:not([type=date])")) {
      event.preventDefault();
      form.requestSubmit();
    }
  });

  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const { value } = event.submitter ?? form.querySelector("button");
    model.send({ action: value, answer: new FormData(form).get("answer") ?? "" });
  });

  function drawForm() {
    const focused = form.contains(document.activeElement) ? document.activeElement : null;
    form.innerHTML = model.get("form");
    if (focused) {
      const alike = [...form.elements].filter((each) => each.type === focused.type);
      // Never fall back on "Show a solution": one Enter too many would give it away.
      const next = alike.find((each) => each.value !== "solution") ?? notes;
      (alike.find((each) => each.value === focused.value) ?? next).focus();
    }
  }
  function drawNotes() {
    notes.innerHTML = model.get("notes");
  }
  model.on("change:form", drawForm);
  model.on("change:notes", drawNotes);
  drawForm();
  drawNotes();
}
