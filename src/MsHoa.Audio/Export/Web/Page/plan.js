/* exported Plan */

/** @typedef {{mark: SVGElement, halo: SVGElement, label: SVGElement, reach: number}} SourceMark The label reaches to each side. */

/** The room from above, with the front at the top: the spheres, the sources and the listener. */
class Plan {
    /** Pixels from the listener to the dot by which they are turned. */
    static HANDLE = 44;

    /** Metres: the floor around all that is shown, and the distance past which a source is only drawn at the edge. */
    static #MARGIN = 0.75;
    static #FAR = 15;

    /** Pixels that are kept clear at the edge, by a mark and by a label; and the letters of a name that fit. */
    static #INSET = 34;
    static #PADDING = 6;
    static #LETTERS = 20;

    svg = element("#plan", SVGSVGElement);

    /** Where a listener starts: among the spheres. */
    start = Plan.#mean(SCENE.spheres);

    /** @type {Point} */
    #middle = [0, 0, 0];
    #size = { width: 1, height: 1, perMetre: 1 };

    /** @type {SourceMark[]} */
    #sources = [];

    /** @type {SVGElement | undefined} */
    #listener;

    constructor() {
        this.#layOut();
        new ResizeObserver(() => this.#layOut()).observe(this.svg);
    }

    /**
     * The pixel of a place, or the nearest one that can be seen.
     * @param {Point} place
     */
    pixelOf(place) {
        const { width, height, perMetre } = this.#size;
        const [up, left] = difference(place, this.#middle).map(metres => metres * perMetre);
        const shrink = Math.min(1, (width / 2 - Plan.#INSET) / Math.abs(left), (height / 2 - Plan.#INSET) / Math.abs(up));
        return { x: width / 2 - shrink * left, y: height / 2 - shrink * up };
    }

    /** @type {(x: number, y: number) => Point} */
    placeAt(x, y) {
        const { width, height, perMetre } = this.#size;
        return this.within([this.#middle[0] + (height / 2 - y) / perMetre, this.#middle[1] + (width / 2 - x) / perMetre, this.start[2]]);
    }

    /**
     * The nearest place that is on the plan.
     * @type {(place: Point) => Point}
     */
    within([x, y, z]) {
        const { width, height, perMetre } = this.#size;
        const [along, across] = [height, width].map(pixels => (pixels / 2 - Plan.#INSET) / perMetre);
        const [middleX, middleY] = this.#middle;
        return [clamp(x, middleX - along, middleX + along), clamp(y, middleY - across, middleY + across), z];
    }

    /**
     * @param {Pose} pose
     * @param {number} seconds
     * @param {number[]} meters From 0 to 1, for each source.
     * @param {number[]} gains
     */
    show(pose, seconds, meters, gains) {
        const [DOT, HALO] = [10, 34];
        const { x, y } = this.pixelOf(pose.position);
        this.#listener?.setAttribute("transform", `translate(${x} ${y}) rotate(${-pose.yaw})`);
        this.#sources.forEach(({ mark, halo, label, reach }, index) => {
            const source = SCENE.sources[index];
            const at = this.pixelOf(placeOf(source, seconds));
            label.setAttribute("x", `${clamp(at.x, reach, this.#size.width - reach) - at.x}`);
            mark.setAttribute("transform", `translate(${at.x} ${at.y})`);
            mark.classList.toggle("silent", gains[index] === 0 || seconds < source.from || seconds > source.to);
            halo.setAttribute("r", `${DOT + HALO * meters[index] ** 2}`);
        });
    }

    /** @type {(points: Point[]) => Point} */
    static #mean(points) {
        return points.reduce((mean, point, index) => between(mean, point, 1 / (index + 1)), [0, 0, 0]);
    }

    #layOut() {
        const { width, height } = this.svg.getBoundingClientRect();
        const places = SCENE.sources.flatMap(source => [source.position, ...source.path.map(point => point[1])]);
        const shown = [this.start, ...SCENE.spheres, ...places.filter(place => distance(place, this.start) < Plan.#FAR)];
        const [least, most] = [Math.min, Math.max].map(pick =>
            shown.reduce((bound, place) => [pick(bound[0], place[0]), pick(bound[1], place[1]), 0]));
        const [along, across] = difference(most, least).map(metres => Math.max(1, metres) + 2 * Plan.#MARGIN);
        this.#middle = between(least, most, 0.5);
        this.#size = { width, height, perMetre: Math.max(1, Math.min(width / across, height / along)) };

        this.svg.replaceChildren();
        this.#drawFloor();
        this.#sources = SCENE.sources.map((source, index) => this.#drawSource(source, index));
        this.#listener = this.#drawListener();
    }

    #drawFloor() {
        const { width, height, perMetre } = this.#size;
        const origin = { x: width / 2 + this.#middle[1] * perMetre, y: height / 2 + this.#middle[0] * perMetre };
        /** @type {(zero: number, pixels: number) => number[]} */
        const metres = (zero, pixels) => Array.from({ length: pixels / perMetre + 2 }, (_, step) => zero % perMetre + step * perMetre);
        const lines = [...metres(origin.x, width).map(x => `M${x} 0V${height}`), ...metres(origin.y, height).map(y => `M0 ${y}H${width}`)];
        draw(this.svg, "path", { class: "grid", d: lines.join("") });
        draw(this.svg, "path", { class: "scale", d: `M16 ${height - 22}v6h${perMetre}v-6` });
        draw(this.svg, "text", { x: 16 + perMetre / 2, y: height - 22 }, "1 m");
        for (const { x, y } of SCENE.spheres.map(sphere => this.pixelOf(sphere))) {
            draw(draw(this.svg, "circle", { class: "sphere", cx: x, cy: y, r: 5 }), "title", {}, "A microphone sphere");
        }

        if (SCENE.spheres.length > 0) {
            const { x, y } = this.pixelOf(SCENE.spheres[SCENE.spheres.length - 1]);
            draw(this.svg, "text", { x, y: y + 19 }, "microphone");
        }
    }

    /** @type {(source: Source, index: number) => SourceMark} */
    #drawSource(source, index) {
        const MOST_POINTS = 2000;
        const stride = Math.ceil(source.path.length / MOST_POINTS);
        const points = source.path.filter((_, point) => point % stride === 0).map(point => this.pixelOf(point[1]));
        colour(draw(this.svg, "polyline", { class: "trail", points: points.map(({ x, y }) => `${x},${y}`).join(" ") }), index);

        const mark = draw(this.svg, "g", { class: "source" });
        const letters = [...source.name];
        const name = letters.length > Plan.#LETTERS ? `${letters.slice(0, Plan.#LETTERS - 1).join("")}…` : source.name;
        colour(mark, index);
        const halo = draw(mark, "circle", { class: "halo", r: 0 });
        draw(mark, "circle", { r: 10 });
        const label = draw(mark, "text", { y: 27 }, distance(source.position, this.start) < Plan.#FAR ? name : `${name} (far)`);
        return { mark, halo, label, reach: /** @type {SVGTextElement} */ (label).getComputedTextLength() / 2 + Plan.#PADDING };
    }

    #drawListener() {
        const listener = draw(this.svg, "g", { class: "listener" });
        draw(listener, "title", {}, "You");
        draw(listener, "path", { class: "view", d: "M0 0 -42 -58A72 72 0 0 1 42 -58Z" });
        draw(listener, "circle", { r: 12 });
        draw(listener, "path", { d: "M-4 -10 0 -18 4 -10Z" });
        [-17, 13].forEach(x => draw(listener, "rect", { x, y: -6, width: 4, height: 12, rx: 2 }));
        draw(listener, "circle", { class: "handle", cy: -Plan.HANDLE, r: 6 });
        return listener;
    }
}
