namespace MsHoa.Audio.Streaming;

/// <summary>Takes the next part of a job's output. Calls come in order and never at the same time, but from any thread.</summary>
/// <param name="frames">Whole interleaved frames, valid during the call only.</param>
public delegate void AudioSink(ReadOnlySpan<float> frames);
