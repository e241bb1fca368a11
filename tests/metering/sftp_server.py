"""A real SFTP server on loopback, by another library than the product's client."""

import asyncio
import threading
import warnings

with warnings.catch_warnings(action="ignore"):  # It names ciphers that are deprecated, and that go unused here.
    import asyncssh

PASSWORD = "correct horse"


class SftpServer:
    """`root` is its one folder. `logins` are the user names tried, and `renames` the (old, new) paths."""

    def __init__(self, root, *, host_key=None, **options):
        self.root, self.logins, self.renames = root, [], []
        self.is_full = self.wants_both = False
        self.forbidden, self._options = set(), options
        self.host_keys = [asyncssh.generate_private_key(kind) for kind in ("ssh-ed25519", "ecdsa-sha2-nistp256")]
        self.host_keys = [host_key] if host_key else self.host_keys
        self.client_key = asyncssh.generate_private_key("ssh-ed25519")
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()
        self._listener = asyncio.run_coroutine_threadsafe(self._listen(), self._loop).result(10)
        self.port = self._listener.get_port()

    def settings(self, **changes):
        pinned = self.host_keys[0].get_fingerprint()
        login = {"username": "drp", "password": PASSWORD}
        return {"name": "Agent", "host": "127.0.0.1", "port": self.port, "host_key": pinned} | login | changes

    def stop(self):
        async def close():
            self._listener.close()
            await self._listener.wait_closed()

        asyncio.run_coroutine_threadsafe(close(), self._loop).result(10)
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()
        self._loop.close()

    async def _listen(self):
        owner = self

        class Logins(asyncssh.SSHServer):
            has_key = False

            def connection_made(self, connection):
                self._connection = connection
                if owner.wants_both:
                    self._succeed, connection.send_userauth_success = connection.send_userauth_success, self._passed

            async def _passed(self):
                """AsyncSSH has no setting for two steps, so the first success is sent as a partial one."""
                if self.has_key:
                    await self._succeed()
                else:
                    self.has_key = True
                    self._connection.send_userauth_failure(True)

            def begin_auth(self, username):
                owner.logins.append(username)
                return True

            def password_auth_supported(self):
                return self.has_key or not owner.wants_both

            def validate_password(self, username, password):
                return password == PASSWORD

            def public_key_auth_supported(self):
                return not self.has_key

            def validate_public_key(self, username, key):
                return key == owner.client_key.convert_to_public()

        class Files(asyncssh.SFTPServer):
            def __init__(self, channel):
                super().__init__(channel, chroot=bytes(owner.root))

            def open(self, path, flags, attributes):
                if path.rpartition(b"/")[2].decode() in owner.forbidden:
                    raise asyncssh.SFTPPermissionDenied("Permission denied")
                return super().open(path, flags, attributes)

            def write(self, file, offset, data):
                return super().write(file, offset, data[:10] if owner.is_full else data)

            def posix_rename(self, old, new):
                owner.renames.append((old.decode(), new.decode()))
                return super().posix_rename(old, new)

        return await asyncssh.listen(
            "127.0.0.1",
            0,
            server_factory=Logins,
            server_host_keys=self.host_keys,
            sftp_factory=Files,
            config=None,
            **self._options,
        )
