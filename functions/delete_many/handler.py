from bellpull.http.endpoints import Request, endpoint
from bellpull.model.api import responses
from bellpull.model.api.requests import BulkDeletion, Deletion
from bellpull.model.inbox import rules


@endpoint
def handler(request: Request, query: Deletion, body: BulkDeletion) -> responses.Changed:
    """Move several notifications to the trash, or delete them permanently."""
    edit = rules.DESTROY if body.permanent or query.permanent else rules.TRASH
    return responses.changed(request.inbox.edit_many(body.notification_ids, edit))
