"""An evaluator that runs the network which learn.py trains. It plays as `puct,evaluator=zero`."""

from pathlib import Path

from kiban_sdk import Algorithm, Batch, Numbers, Option, Options, Refusal, Task, serve


class Zero(Algorithm):
    name = "zero"
    description = "A small network that has learned Go from its own games"
    games = ("go",)
    options = (Option.path("model", "The weights; by default, model.pt beside the plugin"),)

    def configure(self, options: Options, task: Task) -> None:
        # PyTorch takes seconds to load, and Kiban runs the top of this file at each start.
        import network

        path = options["model"] or Path(__file__).with_name("model.pt")
        if not path.is_file():
            raise Refusal(f"cannot find {path}: learn.py trains one")
        task.uses_file(path)
        self.network = network.load(path)

    def evaluate(self, batch: Batch, task: Task) -> tuple[Numbers, Numbers]:
        return self.network.evaluate(batch.planes)


if __name__ == "__main__":
    serve("zero", "0.1.0", [Zero])
