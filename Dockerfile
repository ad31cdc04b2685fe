FROM python:3.11-slim AS build
WORKDIR /src
RUN python -m venv /opt/seird
COPY requirements.txt ./
RUN /opt/seird/bin/pip install --no-cache-dir -r requirements.txt
COPY pyproject.toml README.md app.py ./
COPY assets assets
COPY callbacks callbacks
COPY data data
COPY layouts layouts
COPY seird_core seird_core
RUN /opt/seird/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
COPY --from=build /opt/seird /opt/seird
RUN useradd --uid 10001 --no-create-home seird \
    && install -d -o 10001 /var/lib/seird /var/cache/seird
# The kernel cache stays writable: a different processor needs its own machine code.
ENV PATH=/opt/seird/bin:$PATH \
    SEIRD_HOME=/var/lib/seird \
    NUMBA_CACHE_DIR=/var/cache/seird
USER 10001
WORKDIR /var/lib/seird
RUN seird compile
VOLUME /var/lib/seird
EXPOSE 8050
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8050/healthz')"]
CMD ["seird", "serve", "--host", "0.0.0.0"]
