// Some changes to the marks wait for the service. They land in the order they were asked for, and Undo and sending
// the form wait behind them: else Undo would take back an earlier change, and the plan would lack the last one.

// Gives `inTurn(work)`, which does `work` once all earlier work is done, and tells it whether all of that succeeded.
// Work fails by throwing, or by giving false if it has said why itself.
export function takeTurns(form, say) {
  let last = null; // While anything waits, a promise of whether it all succeeds.

  function waitFor(promise) {
    last = promise;
    form.classList.toggle("waiting", Boolean(last));
    // What lands is written to the text boxes.
    for (const box of form.querySelectorAll("textarea")) box.readOnly = Boolean(last);
  }

  async function attempt(work, succeeded) {
    try {
      return (await work(succeeded)) !== false && succeeded;
    } catch (error) {
      say(`That was not marked, so try it again. ${error.message}`);
      return false;
    }
  }

  form.addEventListener("submit", (event) => {
    if (!last) return;
    event.preventDefault();
    last.then((succeeded) => succeeded && form.requestSubmit(event.submitter));
  });

  return function inTurn(work) {
    const mine = last ? last.then((succeeded) => attempt(work, succeeded)) : attempt(work, true);
    waitFor(mine);
    mine.then(() => last === mine && waitFor(null));
  };
}
