# Build from the repository's root: docker build -f docker/Dockerfile .
FROM python:3.11-slim-bookworm AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/platform \
 && /opt/platform/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.11-slim-bookworm
# The client is for `backup` and `restore`, and is as new as the compose file's server.
RUN apt-get update \
 && apt-get install --yes --no-install-recommends postgresql-client \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --system --uid 10001 platform \
 && install --directory --owner platform /data
COPY --from=build /opt/platform /opt/platform
ENV PATH=/opt/platform/bin:$PATH PLATFORM_DATA_DIR=/data PYTHONUNBUFFERED=1
USER platform
EXPOSE 8000
ENTRYPOINT ["capacity-platform"]
CMD ["serve", "--bind", "0.0.0.0:8000"]
