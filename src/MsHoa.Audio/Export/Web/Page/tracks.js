/* exported Tracks */

/** The list of sounds, each with its level and its switches. The beds come last, as one. */
class Tracks {
    /** The seconds in which a meter falls from its top to nothing. */
    static #FALL_SECONDS = 0.8;

    /** From 0 to 1, for each sound. */
    meters = [...SCENE.sources.map(() => 0), 0];

    #gains;
    #rows;

    /** @param {number[]} gains One for each sound, which the switches change in place. */
    constructor(gains) {
        const names = [...SCENE.sources.map(source => source.name), ...SCENE.beds.length > 0 ? ["The room"] : []];
        this.#gains = gains;
        this.#rows = names.map((name, index) => this.#addRow(name, index));
    }

    /**
     * @param {Float32Array | undefined} levels
     * @param {number} seconds Since the last call.
     */
    show(levels, seconds) {
        this.#rows.forEach(({ bar }, index) => {
            const level = (levels?.[index] ?? 0) * this.#gains[index] * (SCENE.sources[index]?.gain ?? 1);
            this.meters[index] = Math.max(loudness(level), this.meters[index] - seconds / Tracks.#FALL_SECONDS);
            bar.style.transform = `scaleX(${this.meters[index]})`;
        });
    }

    /** @type {(name: string, index: number) => {row: HTMLElement, bar: HTMLElement, mute: HTMLElement, solo: HTMLElement}} */
    #addRow(name, index) {
        const row = element("li", HTMLElement, document.importNode(element("#track", HTMLTemplateElement).content, true));
        colour(row, index);
        Object.assign(element(".name", HTMLElement, row), { textContent: name, title: name });
        const [mute, solo] = [".mute", ".solo"].map(kind => element(kind, HTMLElement, row));
        for (const button of [mute, solo]) {
            button.setAttribute("aria-label", `${button.textContent} ${name}`);
            button.onclick = () => {
                button.setAttribute("aria-pressed", `${!Tracks.#isOn(button)}`);
                this.#apply();
            };
        }

        element("#tracks", HTMLElement).append(row);
        return { row, bar: element(".meter span", HTMLElement, row), mute, solo };
    }

    /** @param {HTMLElement} button */
    static #isOn(button) {
        return button.getAttribute("aria-pressed") === "true";
    }

    #apply() {
        const hasSolo = this.#rows.some(({ solo }) => Tracks.#isOn(solo));
        this.#rows.forEach(({ row, mute, solo }, index) => {
            const isHeard = !Tracks.#isOn(mute) && (!hasSolo || Tracks.#isOn(solo));
            this.#gains[index] = isHeard ? 1 : 0;
            row.classList.toggle("silent", !isHeard);
        });
    }
}
