"""A mail server on loopback. It prints its port, then a line of JSON for each mail that it is offered.

The arguments are `tls`, `starttls` or `none`, a certificate, its key, and the password of the user `whocan`.
"""

import asyncio
import json
import logging
import ssl
import sys
from email import message_from_bytes, policy

from aiosmtpd.smtp import SMTP, AuthResult, Envelope, LoginPassword, Session


class Handler:
    """Knows nobody called `gone`, and puts off the first mail for anybody called `busy`."""

    def __init__(self) -> None:
        self.has_put_off = False

    async def handle_RCPT(self, _: SMTP, session: Session, envelope: Envelope, address: str, options: list[str]) -> str:
        if address.startswith("gone@"):
            return "550 No such mailbox"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _: SMTP, session: Session, envelope: Envelope) -> str:
        is_put_off = envelope.rcpt_tos[0].startswith("busy@") and not self.has_put_off
        self.has_put_off |= is_put_off
        message = message_from_bytes(envelope.original_content or b"", policy=policy.default)
        mail = {
            "recipients": envelope.rcpt_tos,
            "headers": {name.lower(): str(value) for name, value in message.items()},
            "body": message.get_content().replace("\r\n", "\n"),
            "is_signed_in": bool(session.authenticated),
        }
        print(json.dumps(mail), flush=True)
        return "451 Try again later" if is_put_off else "250 OK"


async def serve(security: str, certificate: str, key: str, password: str) -> None:
    tls, handler = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH), Handler()
    tls.load_cert_chain(certificate, key)

    def admit(_: SMTP, session: Session, envelope: Envelope, mechanism: str, given: object) -> AuthResult:
        return AuthResult(success=given == LoginPassword(b"whocan", password.encode()), handled=False)

    def converse() -> SMTP:
        starts_tls = security == "starttls"
        return SMTP(
            handler,
            hostname="localhost",
            tls_context=tls if starts_tls else None,
            require_starttls=starts_tls,
            authenticator=admit,
            auth_require_tls=starts_tls,
        )

    at_once = tls if security == "tls" else None
    server = await asyncio.get_running_loop().create_server(converse, "127.0.0.1", 0, ssl=at_once)
    print(server.sockets[0].getsockname()[1], flush=True)
    await server.serve_forever()


if __name__ == "__main__":
    logging.disable()
    asyncio.run(serve(*sys.argv[1:]))
