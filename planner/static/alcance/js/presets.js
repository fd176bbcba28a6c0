// A preset fills in the form's fields, and shows as chosen for as long as they match it.
const presets = [...document.querySelectorAll("[data-preset]")].map((button) => ({
  button,
  answers: Object.entries(JSON.parse(button.dataset.preset)).map(([name, value]) => {
    const field = button.form.elements[name];
    return field.type === "checkbox" ? [field, "checked", value] : [field, "value", value ?? ""];
  }),
}));

function showChosen() {
  for (const { button, answers } of presets) {
    button.setAttribute("aria-pressed", answers.every(([field, property, value]) => field[property] === value));
  }
}

for (const { button, answers } of presets) {
  button.addEventListener("click", () => {
    for (const [field, property, value] of answers) field[property] = value;
    showChosen();
  });
}
document.addEventListener("input", showChosen);
showChosen();
