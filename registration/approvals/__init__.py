"""Two people for money: a change that one user proposes and a second approves.

**Settings.** `Controls.current(program)` has `may_touch_orders`, `refuses_outsized` and what needs approval.

**Permissions.** An action calls `actor.require_money(Role.OPERATOR, to=...)` or `actor.require_orders(...)` in place of
`actor.require`. A page offers its form if `actor.may_move_money`, or `actor.may_give_orders`.

**A kind of change** is a `Proposal` (see `proposals`), listed as `KINDS` in its app's `proposals` module:

    class Voiding(Proposal):
        code = "void-order"
        order: int
        reason: str

        def title(self, program): return "Void order 12"
        def check(self, actor): ...      # refuse unless the actor may, and the rules allow it
        def effects(self, actor): return Preview(["The order ..."], months=[july])
        def carry_out(self, actor): ...  # the change, with its audit entry

    def void_order(actor, order, reason):
        return submit(actor, Voiding(order=order.pk, reason=reason))

`proposing.submit` carries it out at once, and gives what `carry_out` gives, unless the program wants a second user.
Then it raises `ApprovalNeeded`, which is no `Refusal`: let it pass. Once the caller's transaction is undone, `@page`,
the API and a background request each store it, and answer with the approval's page or 202. Declare such an API
operation with `may_wait=True`. A page's `try_and_ask` says first that it will wait. Any other caller, such as a test,
calls the exception's `store()`. An actor with no user, as of the clock, a replay or the demo, needs no approval.

An action that takes rows, or has other callers, calls `proposing.require_approval_of` before it writes instead, and
its proposal's `carry_out` calls the action.

`deciding.approve` gives `carry_out` the proposer's actor, whose `approver` is the second user. Its audit entries name
both.
"""
