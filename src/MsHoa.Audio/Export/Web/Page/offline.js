/* exported renderOffline */

/**
 * What a listener who stands still hears, through the page's own tape, mixer and ears. It has the scene's level and no delay, so it can
 * be held against `mshoa render`.
 * @param {{position?: Point, yaw?: number, from?: number, seconds?: number}} request Metres, degrees and seconds.
 * @returns {Promise<{sampleRate: number, left: Float32Array, right: Float32Array}>}
 */
async function renderOffline({ position = [0, 0, 0], yaw = 0, from = 0, seconds = SCENE.length / SCENE.sampleRate - from } = {}) {
    const MOST_SECONDS = 600;
    const { sampleRate, latency } = SCENE;
    if (position.length !== 3 || ![...position, yaw, from].every(Number.isFinite) || !(seconds > 0 && seconds <= MOST_SECONDS)) {
        throw new RangeError(`render takes a position of three numbers, a yaw, a start, and up to ${MOST_SECONDS} seconds.`);
    }

    // The filters need what came just before the start. They are under four times as long as their latency.
    const [block, early, frames] = [64 * Mixer.TICK, 4 * latency, Math.round(seconds * sampleRate)];
    const context = new OfflineAudioContext(2, early + latency + frames, sampleRate);
    const [tape, ears, gains] = [new Tape(), new Ears(context, context.destination, yaw), [...SCENE.sources.map(() => 1), 1]];
    const mixer = new Mixer(tape, Math.round(from * sampleRate) - early, position, gains);
    for (let start = 0; start < context.length; start += block) {
        await tape.hold(mixer.needs(block));
        const buffer = context.createBuffer(SCENE.filters.length, block, sampleRate);
        mixer.mix(buffer, position, gains);
        const source = new AudioBufferSourceNode(context, { buffer });
        source.connect(ears.input);
        source.start(start / sampleRate);
    }

    const heard = await context.startRendering();
    const [left, right] = [0, 1].map(ear => heard.getChannelData(ear).slice(early + latency));
    return { sampleRate, left, right };
}
