using BenchmarkDotNet.Running;
using MsHoa.Benchmarks.Comparison;
using MsHoa.Benchmarks.Suites;

switch (args)
{
    case ["compare", .. var names]:
        Report.Print(names);
        break;
    case ["job", var name]:
        Report.RunJob(name);
        break;
    case ["on", var tool, var job]:
        Peer.Run(tool, job);
        break;
    case ["orders"]:
        OrderTable.Print();
        break;
    case ["scaling", var path]:
        File.WriteAllBytes(path, ScalingPlot.Draw());
        break;
    default:
        BenchmarkSwitcher.FromAssembly(typeof(Report).Assembly).Run(args);
        break;
}
