/* exported Transport */

/** The play button, and the time line with the levels of the sounds along it. */
class Transport {
    /** The seconds that an arrow key skips. */
    static #SKIP = 5;

    #button = element("#play", HTMLButtonElement);
    #slider = element("#time", HTMLInputElement);
    #clock = element("#clock", HTMLElement);
    #seconds = SCENE.length / SCENE.sampleRate;
    #player;
    #isHeld = false;

    /** @param {Player} player */
    constructor(player) {
        this.#player = player;
        this.#slider.max = `${this.#seconds}`;
        this.#slider.oninput = () => this.#isHeld || player.seek(this.#slider.valueAsNumber);
        this.#slider.onchange = () => player.seek(this.#slider.valueAsNumber);
        this.#slider.onpointerdown = () => { this.#isHeld = true; };
        this.#slider.onpointerup = this.#slider.onpointercancel = () => { setTimeout(() => { this.#isHeld = false; }); };
        this.#slider.onkeydown = event => this.#skip(event);
        this.#button.onclick = () => this.#toggle();
        addEventListener("keydown", event => {
            if (event.code === "Space" && !event.repeat && !(event.target instanceof HTMLButtonElement)) {
                event.preventDefault();
                this.#toggle();
            }
        });
        Transport.#drawOverview();
    }

    show() {
        this.#button.classList.toggle("playing", this.#player.isPlaying);
        this.#button.setAttribute("aria-label", this.#player.isPlaying ? "Pause" : "Play");
        if (!this.#isHeld) {
            this.#slider.valueAsNumber = this.#player.time;
        }

        const text = `${Transport.#minutes(this.#slider.valueAsNumber)} / ${Transport.#minutes(Math.round(this.#seconds))}`;
        if (text !== this.#clock.textContent) {
            this.#clock.textContent = text;
            this.#slider.setAttribute("aria-valuetext", text.replace("/", "of"));
        }
    }

    /** @param {number} seconds */
    static #minutes(seconds) {
        return `${Math.floor(seconds / 60)}:${`${Math.floor(seconds % 60)}`.padStart(2, "0")}`;
    }

    /** The sources' levels are stacked about the middle. A scene with no sources shows its first bed. */
    static #drawOverview() {
        const svg = element("#overview", SVGSVGElement);
        const parts = SCENE.sources.length > 0 ? SCENE.sources : SCENE.beds.slice(0, 1);
        const totals = parts[0].levels.map((_, column) => parts.reduce((sum, part) => sum + part.gain * part.levels[column], 0));
        const top = Math.max(...totals) || 1;
        svg.setAttribute("viewBox", `0 -0.5 ${totals.length - 1} 1`);
        let below = totals.map(total => -total / top / 2);
        parts.forEach((part, index) => {
            const above = below.map((edge, column) => edge + part.gain * part.levels[column] / top);
            const [upper, lower] = [above, below].map(edge => edge.map((height, column) => `${column} ${height.toFixed(3)}`));
            colour(draw(svg, "path", { d: `M${[...upper, ...lower.reverse()].join(" ")}Z` }), index);
            below = above;
        });
    }

    #toggle() {
        if (this.#player.isPlaying) {
            this.#player.pause();
        } else {
            element("#trouble", HTMLElement).hidden = true;
            this.#player.play();
            Walking.askPhone();
        }
    }

    /** @param {KeyboardEvent} event */
    #skip(event) {
        const steps = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 }[event.code];
        if (steps) {
            event.preventDefault();
            this.#player.seek(clamp(this.#player.time + steps * Transport.#SKIP, 0, this.#seconds));
        }
    }
}
