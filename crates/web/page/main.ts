// Starts the page: its two tabs, and the ways in which a picture arrives.

import { compile } from "../js/index.js";
import { find } from "./elements.js";
import { PictureView } from "./picture.js";
import { setUpPlane } from "./plane.js";

const tabs = [...document.querySelectorAll<HTMLElement>("[role=tab]")];
const sections = ["#picture", "#plane"].map((id) => find(document, id, HTMLElement));

function select(chosen: number): void {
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
      select(1 - index);
      tabs[1 - index].focus();
    };
  });
}

function acceptFiles(view: PictureView): void {
  const take = (event: Event, transfer: DataTransfer | null): void => {
    document.body.classList.remove("dropping");
    if (!transfer?.files.length) return;
    event.preventDefault();
    select(0);
    view.open(transfer.files[0]);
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

async function sample(): Promise<File> {
  return new File([await (await fetch("sample.png")).blob()], "sample.png");
}

try {
  setUpTabs();
  const [module, file] = await Promise.all([compile(), sample()]);
  acceptFiles(new PictureView(sections[0], module, file));
  setUpPlane(sections[1], module);
} catch (error) {
  const problem = document.createElement("p");
  problem.className = "problem";
  problem.setAttribute("role", "alert");
  problem.textContent = `The page cannot start. It needs a browser from 2023 or later. ${String(error)}`;
  find(document, "main", HTMLElement).replaceChildren(problem);
}
