/* exported colour, draw, element, loudness */

/**
 * The element that a selector names, which must be of some kind.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} kind
 * @param {ParentNode} [within]
 * @returns {T}
 */
function element(selector, kind, within = document) {
    const found = within.querySelector(selector);
    if (!(found instanceof kind)) {
        throw new Error(`The page has no ${selector}.`);
    }

    return found;
}

/**
 * Adds a shape to a drawing.
 * @param {Element} parent
 * @param {string} kind
 * @param {Record<string, string | number>} attributes
 * @param {string} [text] Always text, and never markup.
 */
function draw(parent, kind, attributes, text) {
    const shape = document.createElementNS("http://www.w3.org/2000/svg", kind);
    Object.entries(attributes).forEach(([name, value]) => shape.setAttribute(name, `${value}`));
    shape.textContent = text ?? "";
    return parent.appendChild(shape);
}

/**
 * Gives an element the colour of a source. Hues that are a golden angle apart stay distinct, however many there are.
 * @param {HTMLElement | SVGElement} target
 * @param {number} index One past the sources stands for the beds.
 */
function colour(target, index) {
    const [FIRST_HUE, GOLDEN_ANGLE] = [16, 137.5];
    target.classList.add(index < SCENE.sources.length ? "coloured" : "beds");
    target.style.setProperty("--hue", `${FIRST_HUE + GOLDEN_ANGLE * index}`);
}

/**
 * A root mean square as a part of a meter, which spans the 45 dB under −10 dB.
 * @param {number} level
 */
function loudness(level) {
    const [TOP_DB, SPAN_DB] = [-10, 45];
    return clamp(1 + (20 * Math.log10(level) - TOP_DB) / SPAN_DB, 0, 1);
}
