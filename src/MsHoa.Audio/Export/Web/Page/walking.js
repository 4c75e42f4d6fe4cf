/* exported Walking */

/** Moves and turns the listener: by dragging, by the keys, and with a phone. */
class Walking {
    /** Metres and degrees a second while a key is held, and the seconds that the shortest tap counts for. */
    static #SPEED = 1.3;
    static #TURNING = 110;
    static #TAP_SECONDS = 0.05;

    /** The degrees of one press on a button, and the pixels around the dot within which it is taken hold of. */
    static #BUTTON_DEGREES = 30;
    static #GRIP = 20;

    /** @type {Map<string, [number, number, number]>} What each key does: forward, to the left, and turning left. */
    static #KEYS = new Map([
        ["ArrowUp", [1, 0, 0]], ["KeyW", [1, 0, 0]], ["ArrowDown", [-1, 0, 0]], ["KeyS", [-1, 0, 0]],
        ["KeyA", [0, 1, 0]], ["KeyD", [0, -1, 0]],
        ["ArrowLeft", [0, 0, 1]], ["KeyQ", [0, 0, 1]], ["ArrowRight", [0, 0, -1]], ["KeyE", [0, 0, -1]],
    ]);

    #plan;
    #pose;

    /** @type {Set<string>} */
    #held = new Set();

    /** @type {number | undefined} The degrees at which the phone last pointed. */
    #heading;

    /**
     * @param {Plan} plan
     * @param {Pose} pose It is changed in place.
     */
    constructor(plan, pose) {
        this.#plan = plan;
        this.#pose = pose;
        plan.svg.addEventListener("pointerdown", event => this.#drag(event));
        addEventListener("keydown", event => this.#press(event));
        addEventListener("keyup", event => this.#held.delete(event.code));
        addEventListener("blur", () => this.#held.clear());
        addEventListener("deviceorientation", event => this.#followPhone(event));
        element("#left", HTMLButtonElement).onclick = () => { pose.yaw += Walking.#BUTTON_DEGREES; };
        element("#right", HTMLButtonElement).onclick = () => { pose.yaw -= Walking.#BUTTON_DEGREES; };
    }

    /** Whether a key is being held. */
    get isBusy() {
        return this.#held.size > 0;
    }

    /** An iPhone tells its orientation only once it has been asked in answer to a tap. A refusal leaves the other ways of turning. */
    static askPhone() {
        const kind = /** @type {{requestPermission?: () => Promise<string>} | undefined} */ (Reflect.get(window, "DeviceOrientationEvent"));
        kind?.requestPermission?.().catch(() => undefined);
    }

    /** @param {number} seconds Since the last call. */
    advance(seconds) {
        this.#held.forEach(code => this.#step(code, seconds));
    }

    /** @type {(code: string, seconds: number) => void} */
    #step(code, seconds) {
        const [forward, left, turn] = Walking.#KEYS.get(code) ?? [0, 0, 0];
        const [x, y, z] = this.#pose.position;
        const [cosine, sine] = [Math.cos, Math.sin].map(of => Walking.#SPEED * seconds * of(radians(this.#pose.yaw)));
        this.#pose.position = this.#plan.within([x + forward * cosine - left * sine, y + forward * sine + left * cosine, z]);
        this.#pose.yaw += turn * Walking.#TURNING * seconds;
    }

    /** @param {KeyboardEvent} event */
    #press(event) {
        const isForSlider = event.target instanceof HTMLInputElement && event.code.startsWith("Arrow");
        if (!Walking.#KEYS.has(event.code) || isForSlider || event.ctrlKey || event.metaKey || event.altKey) {
            return;
        }

        event.preventDefault();
        if (!this.#held.has(event.code)) {
            this.#held.add(event.code);
            this.#step(event.code, Walking.#TAP_SECONDS);
        }
    }

    /** @param {PointerEvent} first */
    #drag(first) {
        const [svg, pose] = [this.#plan.svg, this.#pose];
        const corner = svg.getBoundingClientRect();
        const head = this.#plan.pixelOf(pose.position);
        const fromHead = (/** @type {PointerEvent} */ event) => [head.y + corner.top - event.clientY, head.x + corner.left - event.clientX];
        const [up, left] = fromHead(first);
        const yaw = radians(pose.yaw);
        const turns = Math.hypot(up - Plan.HANDLE * Math.cos(yaw), left - Plan.HANDLE * Math.sin(yaw)) < Walking.#GRIP;
        svg.setPointerCapture(first.pointerId);
        svg.onlostpointercapture = () => { svg.onpointermove = null; };
        svg.onpointermove = event => {
            if (turns) {
                const [nowUp, nowLeft] = fromHead(event);
                pose.yaw = Math.atan2(nowLeft, nowUp) / radians(1);
            } else {
                pose.position = this.#plan.placeAt(event.clientX - corner.left, event.clientY - corner.top);
            }
        };
        svg.onpointermove(first);
    }

    /**
     * A phone points along its top when it lies flat, and along its back when it is upright. The sum of the two serves all the way between.
     * @param {DeviceOrientationEvent} event
     */
    #followPhone({ alpha, beta, gamma }) {
        if (alpha === null) {
            return;
        }

        const [tilt, roll] = [radians(beta ?? 0), radians(gamma ?? 0)];
        const heading = alpha + Math.atan2(Math.sin(roll), Math.cos(tilt) + Math.sin(tilt) * Math.cos(roll)) / radians(1);
        this.#pose.yaw += heading - (this.#heading ?? heading);
        this.#heading = heading;
    }
}
