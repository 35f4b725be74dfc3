// Opens the folded sections for printing, in browsers that print.css cannot do that in.

let foldedParts = [];
addEventListener("beforeprint", () => {
  foldedParts = document.querySelectorAll("main details:not([open])");
  for (const part of foldedParts) part.open = true;
});
addEventListener("afterprint", () => {
  for (const part of foldedParts) part.open = false;
});
