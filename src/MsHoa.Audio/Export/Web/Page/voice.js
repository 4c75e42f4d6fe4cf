/* exported Voice */

/** @typedef {{lead: number, gains: Float32Array}} Instant The frames by which a source is heard sooner than its stem has it, and how. */

/** Plays one stem from its place, as Voice.cs does. */
class Voice {
    /** A stem is read between its samples by a windowed sinc of so many taps, tabled at so many fractions. */
    static TAPS = 32;
    static #PHASES = 1024;

    /** A delay that changes by more frames a frame, which is 10 m/s, is a jump. It is faded and not swept. */
    static #FASTEST_SWEEP = 0.03;

    static #KERNELS = Float32Array.from({ length: (Voice.#PHASES + 1) * Voice.TAPS }, (_, index) => {
        const lag = Math.PI * (index % Voice.TAPS - (Voice.TAPS / 2 - 1) - Math.floor(index / Voice.TAPS) / Voice.#PHASES);
        return lag === 0 ? 1 : Math.sin(lag) / lag * Math.cos(lag / Voice.TAPS) ** 2;
    });

    /** The root mean square of its stem in the last frames. */
    level = 0;

    #tape;
    #index;
    #order;

    /** @type {Instant | undefined} */
    #last;

    /**
     * @param {Tape} tape
     * @param {number} index That of its source.
     * @param {number} order
     */
    constructor(tape, index, order) {
        this.#tape = tape;
        this.#index = index;
        this.#order = order;
    }

    /** @type {(listener: Point, frame: number, gain: number) => Instant} */
    heardAt(listener, frame, gain) {
        const source = SCENE.sources[this.#index];
        const leadOf = (/** @type {Point} */ place) =>
            ((source.isPlaneWave ? Math.hypot(...place) : 0) - distance(place, listener)) / SCENE.speedOfSound;

        // What is heard now left the source earlier, from where it was then.
        const now = frame / SCENE.sampleRate;
        const then = now + leadOf(placeOf(source, now + leadOf(placeOf(source, now))));
        const place = placeOf(source, then);
        const metres = distance(place, listener);
        const bounded = (metres ** 8 + SCENE.sourceRadius ** 8) ** (1 / 8);
        const edge = clamp(1 + Math.min(then - source.from, source.to - then) / SCENE.edgeSeconds, 0, 1);
        const level = gain * source.gain * edge * (source.isPlaneWave ? Math.hypot(...place) : 1) / bounded;

        // Towards the middle of a source its direction fades, since it would flip there.
        const gains = planeWaveGains(difference(place, listener), this.#order)
            .map((own, channel) => own * level * (metres / bounded) ** Math.floor(Math.sqrt(channel)));
        return { lead: leadOf(place) * SCENE.sampleRate, gains };
    }

    /**
     * Adds the source to some frames, by the end of which the listener is at a place.
     * @param {Float32Array[]} channels
     * @param {number} start
     * @param {Point} listener
     * @param {number} gain
     */
    addTo(channels, start, listener, gain) {
        const count = channels[0].length;
        const before = this.#last ?? this.heardAt(listener, start, gain);
        const after = this.#last = this.heardAt(listener, start + count, gain);
        const isSwept = Math.abs(after.lead - before.lead) <= Voice.#FASTEST_SWEEP * count;
        const fading = this.#read(start, count, before.lead, isSwept ? after.lead : before.lead);
        const rising = isSwept ? fading : this.#read(start, count, after.lead, after.lead);
        this.level = Math.hypot(...rising) / Math.sqrt(count);
        channels.forEach((sums, channel) => {
            const [early, late] = [before.gains[channel] / count, after.gains[channel] / count];
            for (let frame = 0; frame < count; frame++) {
                sums[frame] += early * (count - frame) * fading[frame] + late * frame * rising[frame];
            }
        });
    }

    /** @type {(start: number, count: number, firstLead: number, lastLead: number) => Float32Array} */
    #read(start, count, firstLead, lastLead) {
        const [taps, kernels] = [Voice.TAPS, Voice.#KERNELS];
        const stem = new Float32Array(count + Math.ceil(Math.abs(lastLead - firstLead)) + taps + 1);
        this.#tape.addTo(this.#index, start + Math.floor(firstLead) - (taps / 2 - 1), [stem], [1, 1]);
        const samples = new Float32Array(count);
        for (let frame = 0; frame < count; frame++) {
            const position = frame + firstLead - Math.floor(firstLead) + (lastLead - firstLead) * frame / count;
            const whole = Math.floor(position);
            const kernel = Math.round((position - whole) * Voice.#PHASES) * taps;
            let sum = 0;
            for (let tap = 0; tap < taps; tap++) {
                sum += kernels[kernel + tap] * stem[whole + tap];
            }

            samples[frame] = sum;
        }

        return samples;
    }
}
