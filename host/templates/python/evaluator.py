"""An evaluator for Kiban's search, which plays as `puct,evaluator=@NAME@`.

It finds all moves and all positions alike. Put your network in its place. kiban_sdk.py is the
reference, and the manual's page "Planes and move indexes" says what the numbers mean.
"""

from kiban_sdk import Algorithm, Batch, Numbers, Option, Options, Task, serve


class Evaluator(Algorithm):
    name = "@NAME@"
    description = "Finds all moves and all positions alike"
    games = ("shogi", "go", "renju", "gdl")
    options = (Option.path("model", "The network's weights"),)

    def configure(self, options: Options, task: Task) -> None:
        # Import large packages and load models here. Kiban runs the top of this file at each start.
        # List those packages in requirements.txt, and a pack installs them for your users.
        self.model = options["model"]

    def evaluate(self, batch: Batch, task: Task) -> tuple[Numbers, Numbers]:
        # With PyTorch, this would be:
        #     planes = torch.from_numpy(numpy.asarray(batch.planes)).float()
        #     logits, values = self.network(planes)
        #     return logits.softmax(1), values.tanh()
        priors = [[1.0] * batch.moves] * len(batch)  # By position and move, from 0 up.
        values = [0.0] * len(batch)  # For the side to move, from -1 for a loss to 1 for a win.
        return priors, values


if __name__ == "__main__":
    serve("@NAME@", "0.1.0", [Evaluator])
