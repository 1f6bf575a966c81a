// The one way in which views make elements. A string becomes a text node, never markup.
import { escapeControls } from "onionwire/bytes";

/** What an element can hold. */
export type Child = Node | string | false | undefined;

/** Control characters, and those that reorder text, are spelled out so that a document cannot disguise itself. */
const visible = (text: string): string => text.split("\n").map(escapeControls).join("\n");

/** Replaces what an element holds. */
export function fill(parent: Element, ...children: Child[]): void {
  const present = children.filter((child) => child !== false && child !== undefined);
  parent.replaceChildren(...present.map((child) => (typeof child === "string" ? visible(child) : child)));
}

/** Makes an element, given its class or its properties. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: string | Partial<Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML" | "style">> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === "string" ? { className: properties } : properties);
  fill(element, ...children);
  return element;
}

/** An entry of a menu. */
export type Choice = readonly [value: string, label: string];

/** The elements for a menu's entries. */
export const optionsFor = (choices: readonly Choice[]): HTMLOptionElement[] =>
  choices.map(([value, label]) => h("option", { value }, label));

/** A menu of values and their labels. */
export const menu = (choices: readonly Choice[], onchange: () => void): HTMLSelectElement =>
  h("select", { onchange }, ...optionsFor(choices));

/** The element of index.html that has this id, and is of this class. */
export function byId<T extends HTMLElement>(id: string, type: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no ${type.name} with the id ${id}`);
  return element;
}

/** A control with its label. */
export const labelled = (text: string, control: HTMLElement): HTMLElement =>
  h("label", {}, text, Object.assign(control, { ariaLabel: text }));

/** A titled box. */
export const card = (className: string, title: string, ...children: Child[]): HTMLElement =>
  h("section", `card ${className}`, h("h3", {}, title), ...children);

/** A status in words and colour. */
export const badge = (status: string): HTMLElement => h("span", `badge ${status}`, status);
