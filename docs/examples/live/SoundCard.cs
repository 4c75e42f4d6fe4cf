using SDL;
using static SDL.SDL3;

namespace Live;

/// <summary>The default sound card, through SDL, which converts to whatever rate the card has.</summary>
internal sealed unsafe class SoundCard : IDisposable
{
    /// <summary>Fewer blocks in the queue answer the head sooner, and run dry sooner.</summary>
    private const int QueuedBlocks = 5;

    private readonly SDL_AudioStream* stream;

    public SoundCard(int sampleRate, int channels, int blockFrames)
    {
        SDL_SetHint(SDL_HINT_AUDIO_DEVICE_SAMPLE_FRAMES, $"{blockFrames}");
        SDL_SetHint(SDL_HINT_NO_SIGNAL_HANDLERS, "1");
        Require(SDL_Init(SDL_InitFlags.SDL_INIT_AUDIO));
        var format = new SDL_AudioSpec { format = SDL_AudioFormat.SDL_AUDIO_F32LE, channels = channels, freq = sampleRate };
        stream = SDL_OpenAudioDeviceStream(SDL_AUDIO_DEVICE_DEFAULT_PLAYBACK, &format, callback: null, userdata: 0);
        Require(stream is not null && SDL_ResumeAudioStreamDevice(stream));
    }

    /// <summary>Queues interleaved frames, once there is room for them.</summary>
    public void Play(ReadOnlySpan<float> block)
    {
        int bytes = sizeof(float) * block.Length;
        WaitUntilQueued(QueuedBlocks * bytes);
        fixed (float* samples = block)
        {
            Require(SDL_PutAudioStreamData(stream, (nint)samples, bytes));
        }
    }

    /// <summary>Waits until all has been played.</summary>
    public void Finish()
    {
        Require(SDL_FlushAudioStream(stream));
        WaitUntilQueued(0);
    }

    public void Dispose()
    {
        SDL_DestroyAudioStream(stream);
        SDL_Quit();
    }

    private static void Require(bool hasWorked)
    {
        if (!hasWorked)
        {
            throw new IOException($"The sound card cannot be used: {SDL_GetError()}");
        }
    }

    private void WaitUntilQueued(int mostBytes)
    {
        while (SDL_GetAudioStreamQueued(stream) > mostBytes)
        {
            SDL_Delay(1);
        }
    }
}
