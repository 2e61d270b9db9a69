# After ./dev dist.
# In this folder, once:  docker compose run --rm credentials --host jobcast.example.org
# And then:              docker compose up -d
services:
  jobcast:
    image: jobcast
    build: &build
      context: ..
      dockerfile: deploy/Dockerfile
    restart: unless-stopped
    ports:
      - "7811:7811"
    volumes:
      - data:/var/lib/jobcast
      - credentials:/etc/jobcast:ro
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 30s # The daemon drains for 25 s.

  credentials:
    image: jobcast
    build: *build
    profiles: [setup]
    entrypoint: [jobcast, credentials, /etc/jobcast]
    volumes:
      - credentials:/etc/jobcast

volumes:
  data:
  credentials:
