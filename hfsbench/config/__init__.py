"""From a command line, through Hydra, to validated jobs. No package below this one knows Hydra."""
