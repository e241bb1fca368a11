"""The books' slow work. Only the user who asked sees a request or its file."""

from drp.books.documents import file_stem, statement_document, statements_seen
from drp.books.log import require_bookkeeper
from drp.books.models import CustomerStatement
from drp.books.terms_sheet import load_terms
from drp.common.progress import Progress
from drp.common.refusals import Refusal
from registration.actors import Actor
from registration.background.attachments import attachment_of
from registration.background.work import Gives, Result, Work
from registration.models import Program
from settlement.background_work import DocumentWork
from settlement.documents import Document

_MOST_WARNINGS = 5


class CustomerStatementFile(DocumentWork):
    code = "customer-statement"

    statement: int
    # A draft's file must not be handed out again once the draft is worked out again, or issued.
    version: str

    def subject(self, program: Program) -> str:
        return "a statement"

    def _statement(self, actor: Actor) -> CustomerStatement:
        if found := statements_seen(actor).filter(pk=self.statement).first():
            return found
        raise Refusal("not-found", "That statement is no longer there. Open it from its payout list.")

    def check(self, actor: Actor) -> None:
        self._statement(actor)

    def build(self, actor: Actor, progress: Progress) -> tuple[Document, str]:
        statement = self._statement(actor)
        return statement_document(statement), file_stem(statement)


class TermsSheet(Work):
    code = "customer-terms-sheet"

    name: str
    digest: str
    replaces: bool

    @property
    def gives(self) -> Gives:
        return "change"

    def title(self, program: Program) -> str:
        return f"Loading {self.name}"

    def check(self, actor: Actor) -> None:
        require_bookkeeper(actor, to="set customers' terms")

    def run(self, actor: Actor, progress: Progress) -> Result:
        count, warnings = load_terms(actor, self.name, attachment_of(actor, self), replaces=self.replaces)
        told = f"Terms set from {self.name}: {count:,}." if count else f"All the terms in {self.name} were already set."
        return Result(" ".join([told, *warnings[-_MOST_WARNINGS:]]).encode())


KINDS = [CustomerStatementFile, TermsSheet]
