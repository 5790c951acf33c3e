using System.CommandLine;

var root = new RootCommand("Processes cohorts of diffusion-tensor MRI scans.");
return await root.Parse(args).InvokeAsync();
