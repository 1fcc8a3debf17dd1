// Starts the page: its tabs, and the ways in which a file arrives.

import { compile } from "../js/index.js";
import { find } from "./elements.js";
import { PictureView } from "./picture.js";
import { setUpPlane } from "./plane.js";
import type { ShapeView } from "./shape.js";

const SHAPE_TAB = 2;
const SHAPE = /\.(svg|geojson|json|zip|gpkg|obj|stl|ply|off|gltf|glb)$/i;

const tabs = [...document.querySelectorAll<HTMLElement>("[role=tab]")];
const sections = ["#picture", "#plane", "#shape"].map((id) => find(document, id, HTMLElement));

let shapeView: Promise<ShapeView> | undefined;

/** Nothing of the shape view is fetched before it is wanted. */
function loadShapeView(): Promise<ShapeView> {
  return (shapeView ??= Promise.all([import("./shape.js"), sample("grille.svg")]).then(
    ([{ ShapeView }, file]) => new ShapeView(sections[SHAPE_TAB], file),
  ));
}

function select(chosen: number): void {
  if (chosen === SHAPE_TAB) void loadShapeView();
  tabs.forEach((tab, index) => {
    tab.setAttribute("aria-selected", String(index === chosen));
    tab.tabIndex = index === chosen ? 0 : -1;
    sections[index].hidden = index !== chosen;
  });
}

function setUpTabs(): void {
  tabs.forEach((tab, index) => {
    tab.onclick = () => select(index);
    tab.onkeydown = ({ key }) => {
      if (key !== "ArrowLeft" && key !== "ArrowRight") return;
      const next = (index + (key === "ArrowRight" ? 1 : tabs.length - 1)) % tabs.length;
      select(next);
      tabs[next].focus();
    };
  });
}

function acceptFiles(view: PictureView): void {
  const take = (event: Event, transfer: DataTransfer | null): void => {
    document.body.classList.remove("dropping");
    if (!transfer?.files.length) return;
    event.preventDefault();
    const file = transfer.files[0];
    select(SHAPE.test(file.name) ? SHAPE_TAB : 0);
    if (SHAPE.test(file.name)) void loadShapeView().then((shapes) => shapes.open(file));
    else view.open(file);
  };
  document.ondragover = (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = (event) => take(event, event.dataTransfer);
  document.onpaste = (event) => take(event, event.clipboardData);
}

async function sample(name: string): Promise<File> {
  return new File([await (await fetch(name)).blob()], name);
}

try {
  setUpTabs();
  const [module, file] = await Promise.all([compile(), sample("sample.png")]);
  acceptFiles(new PictureView(sections[0], module, file));
  setUpPlane(sections[1], module);
} catch (error) {
  const problem = document.createElement("p");
  problem.className = "problem";
  problem.setAttribute("role", "alert");
  problem.textContent = `The page cannot start. It needs a browser from 2023 or later. ${String(error)}`;
  find(document, "main", HTMLElement).replaceChildren(problem);
}
