/* exported Mixer */

/** Mixes stems and beds into AmbiX on the world's axes, from one frame on, as Mixer.cs does. */
class Mixer {
    /** The frames between the instants at which delays and gains are exact. */
    static TICK = 256;

    /** The listener glides to where the page puts them, over these seconds, and at no more than these metres a second. */
    static #GLIDE_SECONDS = 0.06;
    static #MOST_SPEED = 6;

    /** The seconds in which a bed or a muted sound fades, at the fastest. */
    static #FADE_SECONDS = 0.03;

    /** The root mean square of each stem, and then of the beds, in the last frames. */
    levels = new Float32Array(SCENE.sources.length + 1);

    #tape;
    #voices;
    #listener;
    #gains;
    #bedLevels;

    /**
     * @param {Tape} tape
     * @param {number} frame
     * @param {Point} listener
     * @param {number[]} gains From 0 to 1: one for each source, and then one for all the beds.
     */
    constructor(tape, frame, listener, gains) {
        /** The next frame to be mixed. */
        this.frame = frame;
        this.#tape = tape;
        this.#voices = SCENE.sources.map((_, index) => new Voice(tape, index, Math.sqrt(SCENE.filters.length) - 1));
        this.#listener = listener;
        this.#gains = [...gains];
        this.#bedLevels = this.#wantedBedLevels();
    }

    /**
     * The stretches of the tape that the next frames need. A source that is far away is heard long after its stem has it.
     * @param {number} frames
     * @returns {[number, number][]}
     */
    needs(frames) {
        const slack = Voice.TAPS + Mixer.#MOST_SPEED / SCENE.speedOfSound * frames;
        const leads = this.#voices.flatMap(voice => [0, frames].map(later => voice.heardAt(this.#listener, this.frame + later, 1).lead));
        return [0, ...leads].map(lead => [this.frame + lead - slack, this.frame + lead + frames + slack]);
    }

    /**
     * Fills a buffer of whole ticks, while the listener makes for a place.
     * @param {AudioBuffer} buffer
     * @param {Point} target
     * @param {number[]} gains
     */
    mix(buffer, target, gains) {
        const channels = SCENE.filters.map((_, channel) => buffer.getChannelData(channel));
        for (let first = 0; first < buffer.length; first += Mixer.TICK, this.frame += Mixer.TICK) {
            this.#mixTick(channels.map(own => own.subarray(first, first + Mixer.TICK)), target, gains);
        }
    }

    /** @type {(channels: Float32Array[], target: Point, gains: number[]) => void} */
    #mixTick(channels, target, gains) {
        const seconds = Mixer.TICK / SCENE.sampleRate;
        const glide = Math.min(seconds / Mixer.#GLIDE_SECONDS, Mixer.#MOST_SPEED * seconds / distance(this.#listener, target));
        /** @type {(now: number[], wanted: number[]) => number[]} */
        const faded = (now, wanted) =>
            now.map((own, index) => clamp(wanted[index], own - seconds / Mixer.#FADE_SECONDS, own + seconds / Mixer.#FADE_SECONDS));

        const before = this.#bedGains();
        this.#listener = between(this.#listener, target, glide);
        this.#gains = faded(this.#gains, gains);
        this.#bedLevels = faded(this.#bedLevels, this.#wantedBedLevels());
        this.#bedGains().forEach((after, bed) => {
            if (before[bed] > 0 || after > 0) {
                this.#tape.addTo(SCENE.sources.length + bed, this.frame, channels, [before[bed], after]);
            }
        });
        this.levels[this.#voices.length] = Math.hypot(...channels[0]) / Math.sqrt(Mixer.TICK);
        this.#voices.forEach((voice, index) => {
            voice.addTo(channels, this.frame, this.#listener, this.#gains[index]);
            this.levels[index] = voice.level;
        });
    }

    /** Beds are unrelated to each other, so they are mixed at constant power. */
    #bedGains() {
        const scale = this.#gains[SCENE.sources.length] / Math.hypot(...this.#bedLevels);
        return this.#bedLevels.map((level, bed) => scale * level * SCENE.beds[bed].gain);
    }

    /** Only the two nearest beds are heard. */
    #wantedBedLevels() {
        const metres = SCENE.beds.map(bed => distance(bed.position, this.#listener));
        const nearest = [...metres.keys()].sort((one, other) => metres[one] - metres[other]).slice(0, 2);
        const farther = metres.map((own, bed) => nearest.includes(bed) ? (own - metres[nearest[0]]) / SCENE.bedFadeWidth : 1);
        return farther.map(part => 0.5 + 0.5 * Math.cos(Math.PI * Math.min(1, part)));
    }
}
