/* exported Player */

/**
 * @typedef {object} Run Sound that is played without a break.
 * @property {GainNode} fader
 * @property {number} offset The frames by which the browser's clock is ahead of the scene's.
 * @property {{frame: number, levels: Float32Array}[]} meters The levels of the blocks that are still to be heard.
 */

/**
 * Plays the scene live, and starts it again when it ends. Blocks are mixed here a little ahead, and queued for the browser. A worklet
 * would be quicker to answer, but a page that is served without TLS may not have one.
 */
class Player {
    static #BLOCK = 8 * Mixer.TICK;

    /** Seconds: how far ahead blocks are mixed, how soon the first is heard, and how far ahead the tape is loaded. */
    static #AHEAD = 0.22;
    static #START = 0.06;
    static #LOADED = 2.5;

    /** The seconds in which a run fades by a neper. */
    static #FADE = 0.008;

    /** The root mean square at which the loud passages are played to a listener who stands at the start. */
    static #LOUDNESS = 0.08;

    isPlaying = false;

    /** From 0 to 1: one for each source, and then one for all the beds. */
    gains = [...SCENE.sources.map(() => 1), 1];

    #pose;
    #onTrouble;
    #tape = new Tape();
    #mixer;
    #volume;

    /** @type {{context: AudioContext, ears: Ears, yaw: number} | undefined} */
    #output;

    /** @type {Run | undefined} */
    #run;

    /**
     * @param {Pose} pose It is followed as it changes.
     * @param {(failure: Error) => void} onTrouble
     */
    constructor(pose, onTrouble) {
        const PUMP_MILLISECONDS = 15;
        this.#pose = pose;
        this.#onTrouble = onTrouble;
        this.#volume = Player.#LOUDNESS / Math.max(1e-6, Player.#levelAt(pose.position));
        this.#mixer = new Mixer(this.#tape, 0, pose.position, this.gains);
        this.#load();
        setInterval(() => this.isPlaying && this.#pump(), PUMP_MILLISECONDS);
    }

    /** The second of the scene that is being heard. */
    get time() {
        const frame = this.#run ? Math.min(this.#mixer.frame, this.#clock - this.#run.offset) : this.#mixer.frame;
        return clamp(frame, 0, SCENE.length) / SCENE.sampleRate;
    }

    /** The root mean square of each stem and of the beds, as loud as they are played; nothing while there is no sound. */
    get levels() {
        return this.#run?.meters[0]?.levels;
    }

    get #clock() {
        return (this.#output?.context.currentTime ?? 0) * SCENE.sampleRate;
    }

    /** A browser allows this only in answer to a click or a key. */
    play() {
        this.#output ??= this.#connect();
        this.#output.context.resume().catch(this.#onTrouble);
        this.isPlaying = true;
        this.#pump();
    }

    pause() {
        this.isPlaying = false;
        this.seek(this.time);
    }

    /** @param {number} seconds */
    seek(seconds) {
        const SILENT_MILLISECONDS = 500;
        const fader = this.#run?.fader;
        fader?.gain.cancelScheduledValues(fader.context.currentTime).setTargetAtTime(0, fader.context.currentTime, Player.#FADE);
        setTimeout(() => fader?.disconnect(), SILENT_MILLISECONDS);
        this.#run = undefined;
        this.#mixer = new Mixer(this.#tape, Math.round(seconds * SCENE.sampleRate), this.#pose.position, this.gains);
        this.#load();
    }

    /** @param {Point} place */
    static #levelAt(place) {
        const loud = (/** @type {Source | Bed} */ part) => part.gain * Math.max(...part.levels);
        const heard = SCENE.sources.map(own => loud(own) / (own.isPlaneWave ? 1 : Math.max(1, distance(own.position, place))));
        return Math.hypot(...heard, Math.max(0, ...SCENE.beds.map(loud)));
    }

    /** A limiter catches the listener who walks right up to a source. */
    #connect() {
        const context = new AudioContext({ sampleRate: SCENE.sampleRate, latencyHint: "balanced" });
        const volume = new GainNode(context, { gain: this.#volume });
        volume.connect(new DynamicsCompressorNode(context, { threshold: -9, knee: 6, ratio: 20 })).connect(context.destination);
        return { context, ears: new Ears(context, volume, this.#pose.yaw), yaw: this.#pose.yaw };
    }

    /** @param {number} seconds */
    #load(seconds = Player.#AHEAD) {
        this.#tape.hold(this.#mixer.needs(seconds * SCENE.sampleRate)).catch(failure => {
            this.isPlaying = false;
            this.#onTrouble(failure);
        });
    }

    #pump() {
        const output = this.#output;
        if (output?.context.state !== "running") {
            return;
        }

        if (output.yaw !== this.#pose.yaw) {
            output.ears.turnTo(output.yaw = this.#pose.yaw);
        }

        // A run that has fallen behind, or has ended, makes way for a new one.
        if (this.#run && this.#mixer.frame + this.#run.offset < this.#clock) {
            this.seek(this.#mixer.frame < SCENE.length ? this.#mixer.frame / SCENE.sampleRate : 0);
        } else if (!this.#run && this.#mixer.frame >= SCENE.length) {
            this.seek(0);
        }

        const isDue = () => !this.#run || this.#mixer.frame + this.#run.offset < this.#clock + Player.#AHEAD * SCENE.sampleRate;
        while (isDue() && this.#mixer.frame < SCENE.length && this.#tape.has(this.#mixer.needs(Player.#BLOCK))) {
            this.#queue(output.context, output.ears);
        }

        this.#load(this.#run ? Player.#LOADED : Player.#AHEAD);
        while (this.#run && this.#run.meters.length > 1 && this.#run.meters[1].frame + this.#run.offset <= this.#clock) {
            this.#run.meters.shift();
        }
    }

    /** @type {(context: AudioContext, ears: Ears) => void} */
    #queue(context, ears) {
        const frame = this.#mixer.frame;
        const buffer = context.createBuffer(SCENE.filters.length, Player.#BLOCK, SCENE.sampleRate);
        this.#mixer.mix(buffer, this.#pose.position, this.gains);
        if (!this.#run) {
            const start = Math.ceil(this.#clock + Player.#START * SCENE.sampleRate);
            this.#run = { fader: new GainNode(context, { gain: 0 }), offset: start - frame, meters: [] };
            this.#run.fader.gain.setTargetAtTime(1, start / SCENE.sampleRate, Player.#FADE);
            this.#run.fader.connect(ears.input);
        }

        const block = new AudioBufferSourceNode(context, { buffer });
        block.connect(this.#run.fader);
        block.onended = () => block.disconnect();
        block.start((frame + this.#run.offset) / SCENE.sampleRate);
        this.#run.meters.push({ frame, levels: this.#mixer.levels.map(level => level * this.#volume) });
    }
}
