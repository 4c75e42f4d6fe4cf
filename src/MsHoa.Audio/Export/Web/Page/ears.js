/* exported Ears */

/** Turns AmbiX with the head and decodes it for headphones. The browser's own nodes do both, so a turn is heard at once. */
class Ears {
    /** The seconds over which a turn is smoothed. */
    static #TURN_SECONDS = 0.015;

    #context;

    /** @type {{gain: AudioParam, at: (yaw: number) => number}[]} */
    #turns = [];

    /**
     * @param {BaseAudioContext} context
     * @param {AudioNode} output
     * @param {number} yaw Degrees.
     */
    constructor(context, output, yaw) {
        this.#context = context;

        /** Takes AmbiX on the world's axes. */
        this.input = new ChannelSplitterNode(context, { numberOfOutputs: SCENE.filters.length });
        SCENE.filters.forEach((filters, channel) => {
            const convolver = new ConvolverNode(context, { buffer: Ears.#response(filters), disableNormalization: true, channelCount: 1 });
            convolver.connect(output);

            // A turn about the vertical mixes each harmonic only with that of the opposite m.
            const degree = Math.floor(Math.sqrt(channel));
            const m = channel - degree * degree - degree;
            this.#feed(channel, convolver, own => Math.cos(m * radians(own)), yaw);
            if (m !== 0) {
                this.#feed(channel - 2 * m, convolver, own => Math.sin(m * radians(own)), yaw);
            }
        });
    }

    /** @param {number} yaw Degrees. */
    turnTo(yaw) {
        this.#turns.forEach(({ gain, at }) => gain.setTargetAtTime(at(yaw), this.#context.currentTime, Ears.#TURN_SECONDS));
    }

    /** @param {[string, string]} filters */
    static #response(filters) {
        const ears = filters.map(text => new Float32Array(Tape.bytesOf(text)));
        const buffer = new AudioBuffer({ numberOfChannels: 2, length: ears[0].length, sampleRate: SCENE.sampleRate });
        ears.forEach((taps, ear) => buffer.copyToChannel(taps, ear));
        return buffer;
    }

    /** @type {(channel: number, convolver: AudioNode, at: (yaw: number) => number, yaw: number) => void} */
    #feed(channel, convolver, at, yaw) {
        const node = new GainNode(this.#context, { gain: at(yaw) });
        this.input.connect(node, channel).connect(convolver);
        this.#turns.push({ gain: node.gain, at });
    }
}
