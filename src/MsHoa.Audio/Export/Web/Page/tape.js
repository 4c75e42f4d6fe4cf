/* exported Tape, receiveChunk */

/** @typedef {{patterns: number[][], samples: Float32Array}} Part Its components follow each other in the samples. */

/** @type {Map<number, (parts: CodedPart[]) => void>} */
const awaitedChunks = new Map();

/** @type {Map<number, Promise<CodedPart[]>>} */
const chunksOnTheirWay = new Map();

/**
 * Each chunk is a script that calls this, since a page in a file may load scripts but no data.
 * @param {number} index
 * @param {CodedPart[]} parts
 */
function receiveChunk(index, parts) {
    awaitedChunks.get(index)?.(parts);
}

/** @type {(index: number) => Promise<CodedPart[]>} */
function fetchChunk(index) {
    const known = chunksOnTheirWay.get(index);
    if (known) {
        return known;
    }

    const script = document.createElement("script");
    /** @type {Promise<CodedPart[]>} */
    const arrival = new Promise((resolve, reject) => {
        awaitedChunks.set(index, resolve);

        // A whole script has called back before it counts as loaded.
        script.onload = script.onerror = () => reject(new Error(`The sound in audio/${index}.js is missing or damaged.`));
        script.src = `audio/${index}.js`;
        document.head.append(script);
    });
    const parts = arrival.finally(() => {
        script.remove();
        awaitedChunks.delete(index);
        chunksOnTheirWay.delete(index);
    });
    chunksOnTheirWay.set(index, parts);
    return parts;
}

/** The sound of a scene's parts. It holds only the few chunks that it has last been asked for. */
class Tape {
    /** Chunks fade into each other over this many frames on each side of their joint. */
    static #FADE = 240;

    /** @type {Map<number, {loading: Promise<void>, parts?: Part[]}>} */
    #chunks = new Map();

    #decoder = new OfflineAudioContext(1, 1, SCENE.sampleRate);

    #last = Math.ceil(SCENE.length / SCENE.chunk.frames) - 1;

    /** @type {(text: string) => ArrayBuffer} */
    static bytesOf(text) {
        const letters = atob(text);
        const bytes = new Uint8Array(letters.length);
        for (let index = 0; index < bytes.length; index++) {
            bytes[index] = letters.charCodeAt(index);
        }

        return bytes.buffer;
    }

    /**
     * Loads the chunks of some stretches, and lets all others go.
     * @param {[number, number][]} stretches Each from one frame to another.
     */
    async hold(stretches) {
        const wanted = new Set(stretches.flatMap(([start, end]) => this.#indices(start, end)));
        [...this.#chunks.keys()].filter(index => !wanted.has(index)).forEach(index => this.#chunks.delete(index));
        await Promise.all([...wanted].map(index => this.#chunks.get(index)?.loading ?? this.#load(index)));
    }

    /** @param {[number, number][]} stretches */
    has(stretches) {
        return stretches.every(([start, end]) => this.#indices(start, end).every(index => this.#chunks.get(index)?.parts));
    }

    /**
     * Adds some frames of a part to its channels, under a gain that goes from one value to another.
     * @param {number} part
     * @param {number} start
     * @param {Float32Array[]} channels
     * @param {[number, number]} gains
     */
    addTo(part, start, channels, [before, after]) {
        const { frames, margin, delay } = SCENE.chunk;
        const count = channels[0].length;
        for (const index of this.#indices(start, start + count)) {
            const { patterns, samples } = this.#chunks.get(index)?.parts?.[part] ?? { patterns: [], samples: new Float32Array() };
            const offset = start - index * frames;
            const [first, end] = [Math.max(0, -Tape.#FADE - offset), Math.min(count, frames + Tape.#FADE - offset)];
            const weights = new Float32Array(count);
            for (let frame = first; frame < end; frame++) {
                weights[frame] = this.#presence(index, offset + frame) * (before + (after - before) * frame / count);
            }

            const signal = new Float32Array(count);
            patterns.forEach((pattern, component) => {
                const zero = component * (frames + 2 * margin) + margin + delay + offset;
                for (let frame = first; frame < end; frame++) {
                    signal[frame] = weights[frame] * samples[zero + frame];
                }

                pattern.forEach((gain, channel) => Tape.#addScaled(signal, gain, channels[channel]));
            });
        }
    }

    /** @type {(signal: Float32Array, gain: number, sums: Float32Array) => void} */
    static #addScaled(signal, gain, sums) {
        for (let frame = 0; frame < signal.length; frame++) {
            sums[frame] += gain * signal[frame];
        }
    }

    /** @type {(index: number, frame: number) => number} */
    #presence(index, frame) {
        const toEdge = Math.min(index > 0 ? frame : Infinity, index < this.#last ? SCENE.chunk.frames - frame : Infinity);
        return Math.min(1, 0.5 + toEdge / (2 * Tape.#FADE));
    }

    /** @type {(start: number, end: number) => number[]} */
    #indices(start, end) {
        const first = Math.max(0, Math.floor((start - Tape.#FADE) / SCENE.chunk.frames));
        const last = Math.min(this.#last, Math.floor((end + Tape.#FADE) / SCENE.chunk.frames));
        return Array.from({ length: Math.max(0, last - first + 1) }, (_, step) => first + step);
    }

    /** @param {number} index */
    #load(index) {
        /** @type {{loading: Promise<void>, parts?: Part[]}} */
        const chunk = {
            loading: fetchChunk(index).then(coded => Promise.all(coded.map(part => this.#decode(part)))).then(
                parts => { chunk.parts = parts; },
                failure => {
                    this.#chunks.delete(index);
                    throw failure;
                }),
        };
        this.#chunks.set(index, chunk);
        return chunk.loading;
    }

    /** @type {(part: CodedPart) => Promise<Part>} */
    async #decode({ patterns, opus }) {
        if (patterns.length === 0) {
            return { patterns, samples: new Float32Array() };
        }

        try {
            return { patterns, samples: (await this.#decoder.decodeAudioData(Tape.bytesOf(opus))).getChannelData(0) };
        } catch (cause) {
            throw new Error("This browser cannot decode the sound, which is Opus in Ogg.", { cause });
        }
    }
}
