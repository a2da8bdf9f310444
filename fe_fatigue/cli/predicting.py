"""The command `predict`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from fe_fatigue.cli import options, terminal

if TYPE_CHECKING:
    from fe_fatigue.specimens.predict import Prediction


def predict(
    tests: Annotated[Path, Argument(metavar="TESTS.csv", help="A table of tube tests.")],
    material: Annotated[str, options.MATERIAL],
    model: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Repeat for several; by default all that the material allows."),
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="DIR", help="Write the plots and the lives here."),
    ] = None,
    as_json: options.AsJson = False,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
) -> None:
    """Predict the lives of tension-torsion tests, and rank the models."""
    from fe_fatigue.materials import load_material
    from fe_fatigue.specimens import predict as library
    from fe_fatigue.specimens.table import read_tests

    table = read_tests(tests, sheet=sheet, decimal=decimal)
    prediction = library.predict(table, load_material(material), model or ())
    written = _write(prediction, tests, output) if output else []
    if as_json:
        terminal.print_json(prediction.as_dict())
        return
    (_show_ranking if prediction.compared.any() else _show_lives)(prediction)
    if prediction.skipped:
        terminal.heading("Not run")
        terminal.pairs(("-", reason) for reason in prediction.skipped.values())
    terminal.notes(prediction.notes)
    terminal.say()
    terminal.say(
        f"Wrote {', '.join(map(str, written))}."
        if written
        else "For the plots and each test's life, add -o DIR."
    )


def _write(prediction: "Prediction", tests: Path, folder: Path) -> list[Path]:
    from fe_fatigue.output import check_target
    from fe_fatigue.output.staging import check_folder, staged
    from fe_fatigue.specimens.predict_files import FILES, write_prediction

    files = [folder / name for name in FILES]
    check_folder(folder)
    for file in files:
        check_target(file, [tests])
    with staged(folder) as scratch:
        write_prediction(prediction, scratch)
    return files


def _show_ranking(prediction: "Prediction") -> None:
    count, runouts = prediction.compared.sum(), prediction.runouts.sum()
    terminal.say(f"{prediction.material.name}: {count} failed tests, best model first", "bold")
    rows = []
    for name in prediction.lives:
        found = prediction.accuracy(name)
        logs = (terminal.number(value, ".2f") for value in (found.rms, found.mean, found.std))
        shares = (f"{share:.0%}" for share in (found.within_2, found.within_3, found.within_5))
        lasted = [f"{prediction.runouts_outlived(name)}/{runouts}"] if runouts else []
        rows.append([name, *logs, *shares, terminal.number(found.error_index, ".3g"), *lasted])
    headers = ["Model", "Rms", "Mean", "Std", "In\n× 2", "In\n× 3", "In\n× 5", "Error\nindex"]
    terminal.table(headers + (["Run-outs\noutlived"] if runouts else []), rows)
    terminal.say("Rms, mean and std are of log10(tested/predicted): a mean below 0 is unsafe.")


def _show_lives(prediction: "Prediction") -> None:
    terminal.say(f"{prediction.material.name}: lives in cycles; no test to compare with", "bold")
    columns = prediction.tests.lines, *prediction.lives.values()
    rows = [
        [str(line), *map(terminal.number, lives)] for line, *lives in zip(*columns, strict=True)
    ]
    terminal.table(["Line", *prediction.lives], rows)
