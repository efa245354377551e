// Every setting is already drawn. A part shows while each slider is within the range that the part names.
for (const figure of document.querySelectorAll("figure")) {
  const sliders = [...figure.querySelectorAll("input")];
  figure.addEventListener("input", () => {
    for (const slider of sliders) slider.parentElement.querySelector("b").textContent = slider.value;
    for (const part of figure.querySelectorAll(sliders.map((slider) => `[data-${slider.name}]`).join())) {
      const outside = (slider) => {
        const [low, high] = (part.dataset[slider.name] ?? "-Infinity Infinity").split(" ").map(Number);
        return slider.valueAsNumber < low || slider.valueAsNumber > high;
      };
      part.classList.toggle("off", sliders.some(outside));
    }
  });
}
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details.printed")) folded.open = true;
});
