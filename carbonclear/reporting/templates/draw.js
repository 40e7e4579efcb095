// Beyond this many characters of data, a chart has too many marks for SVG to stay quick.
const LARGE = 40000;

async function draw(place) {
  const text = place.nextElementSibling.textContent;
  const renderer = text.length > LARGE ? "canvas" : "svg";
  await vegaEmbed(place, JSON.parse(text), { actions: false, renderer });
}

// A chart takes its width from the page, so one that was folded away has to measure again.
document.addEventListener("toggle", () => window.dispatchEvent(new Event("resize")), true);

for (const place of document.querySelectorAll(".chart")) {
  await draw(place).catch(console.error);
}
document.body.dataset.drawn = "true";
