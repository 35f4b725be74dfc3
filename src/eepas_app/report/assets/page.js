// What the page does beside the map. It reads well without any of it.

/** The page may be read long after it was written. */
function showWindowStatus() {
  const outlook = document.getElementById("outlook");
  const hasPassed = (time) => Date.parse(time) <= Date.now();
  const status = hasPassed(outlook.dataset.end) ? "over" : hasPassed(outlook.dataset.start) ? "begun" : "coming";
  for (const sentence of outlook.querySelectorAll("[data-status]")) sentence.hidden = sentence.dataset.status !== status;
}

function closeMenuOnChoice() {
  const menu = document.getElementById("menu");
  for (const link of menu.querySelectorAll("a")) link.addEventListener("click", () => { menu.open = false; });
}

showWindowStatus();
closeMenuOnChoice();
