FROM python:3.11-slim-bookworm AS build
RUN python -m venv /opt/drp
WORKDIR /source
# The pins come first, so that a change of code does not install them again.
COPY requirements-hashes.txt .
RUN /opt/drp/bin/pip install --no-cache-dir --require-hashes --requirement requirements-hashes.txt
COPY . .
RUN /opt/drp/bin/pip install --no-cache-dir --no-deps .
RUN /opt/drp/bin/python scripts/licences.py notices >/opt/drp/NOTICES.txt

FROM python:3.11-slim-bookworm
RUN useradd --uid 10001 --user-group --create-home --home-dir /var/lib/drp drp
COPY --from=build /opt/drp /opt/drp
ENV PATH=/opt/drp/bin:$PATH \
    DRP_HOME=/var/lib/drp \
    DRP_ENV=production \
    DRP_LISTEN=0.0.0.0:8000
USER 10001:10001
WORKDIR /var/lib/drp
EXPOSE 8000
CMD ["drp", "part", "web"]
