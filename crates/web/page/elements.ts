// Finding elements, and the sliders' read-outs.

/** The first element of a kind that matches `selector`. The page must have one. */
export function find<Kind extends Element>(
  root: ParentNode,
  selector: string,
  kind: new () => Kind,
): Kind {
  const element = root.querySelector(selector);
  if (!(element instanceof kind)) throw new Error(`the page has no ${selector}`);
  return element;
}

/** The value of a form's slider or of its chosen radio button. */
export function valueOf(form: HTMLFormElement, name: string): string {
  return (form.elements.namedItem(name) as HTMLInputElement | RadioNodeList).value;
}

/** Shows a slider's value in words, to the eye and to screen readers. */
export function readOut(form: HTMLFormElement, name: string, text: string): void {
  find(form, `output[for=${name}]`, HTMLOutputElement).value = text;
  find(form, `#${name}`, HTMLInputElement).setAttribute("aria-valuetext", text);
}

/** A number with its thousands marked. */
export function grouped(number: number): string {
  return number.toLocaleString("en");
}
