// Draws the HTML that the kernel sends, and reports which button was pressed.
function render({ model, el }) {
  const form = document.createElement("form");
  const notes = document.createElement("div");
  form.noValidate = true; // The kernel explains a bad answer in words.
  notes.setAttribute("role", "status");
  notes.tabIndex = -1;
  el.classList.add("ew-card");
  el.append(form, notes);

  // Jupyter would take the arrow keys and Enter for itself. Leave it Shift+Enter.
  const guardKeys = (event) => el.toggleAttribute("data-lm-suppress-shortcuts", !event.shiftKey);
  for (const type of ["focusin", "keydown", "keyup"]) el.addEventListener(type, guardKeys);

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
      (alike.find((each) => each.value === focused.value) ?? alike[0] ?? notes).focus();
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

export default { render };
