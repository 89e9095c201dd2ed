# Alert rules for Prometheus. DexonDown expects the nodes to be scraped as the job "dexon".
groups:
  - name: dexon
    rules:
      - alert: DexonDown
        expr: up{job="dexon"} == 0
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The node does not answer Prometheus.

      - alert: DexonNotReady
        expr: dexon_ready == 0
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: The node is not following the chain. /ready gives the reason.

      - alert: DexonKeyInUseElsewhere
        expr: dexon_key_in_use_elsewhere == 1
        for: 30s
        labels:
          severity: critical
        annotations:
          summary: Another process has this node's key. Stop one of the two.

      - alert: DexonNotSigning
        expr: dexon_signing == 0 and dexon_in_node_set == 1
        for: 2m
        labels:
          severity: critical
        annotations:
          summary: The validator signs nothing. dexon status says why.

      - alert: DexonLeftValidatorSet
        expr: dexon_in_node_set == 0 and max_over_time(dexon_in_node_set[1d]) == 1
        for: 1m
        labels:
          severity: critical
        annotations:
          summary: The node is no longer in the validator set. dexon stake-status says why.

      - alert: DexonRollCallUnanswered
        expr: dexon_roll_call_unanswered == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: The validator has not answered this epoch's roll call.

      - alert: DexonMissedRollCall
        expr: increase(dexon_missed_roll_calls_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: The validator missed a roll call. Missing them for long gets it jailed.

      - alert: DexonMissingVotes
        expr: rate(dexon_missed_votes_total[10m]) / rate(dexon_decisions_total[10m]) > 0.2
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Over a fifth of the heights are decided without this validator's vote.

      - alert: DexonManyRounds
        expr: sum without (rounds) (rate(dexon_decision_rounds_total{rounds!="1"}[10m])) / sum without (rounds) (rate(dexon_decision_rounds_total[10m])) > 0.2
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: Over a fifth of the decisions need more than one round. Look at latency between validators.

      - alert: DexonSlowFinality
        expr: histogram_quantile(0.9, rate(dexon_finality_seconds_bucket[10m])) > 8
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: A tenth of the blocks take over 8 s from proposal to execution.

      - alert: DexonExecutionLag
        expr: dexon_execution_lag_blocks > 16 and dexon_synced == 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Execution does not keep up with consensus. Look at the CPU and the disk.

      - alert: DexonClockOff
        expr: abs(dexon_clock_offset_seconds) > 1
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: This machine's clock is over a second from its peers'. Check NTP.

      - alert: DexonChainTimeAhead
        expr: dexon_head_age_seconds < -4 and dexon_head_block > 0
        for: 1m
        labels:
          severity: warning
        annotations:
          summary: The chain's time is ahead of this machine's clock.

      - alert: DexonUpgradeNeeded
        expr: dexon_protocol_approved_version > dexon_protocol_highest_version
        labels:
          severity: critical
        annotations:
          summary: A protocol version that this release lacks is approved. Upgrade dexon.

      - alert: DexonSlowRpc
        expr: histogram_quantile(0.99, sum without (method) (rate(dexon_rpc_call_seconds_bucket{method!~"debug_.*|ots_.*|eth_sendRawTransactionSync"}[10m]))) > 2
        for: 10m
        labels:
          severity: warning
        annotations:
          summary: One RPC call in a hundred takes over 2 s.

      - alert: DexonDiskLow
        expr: dexon_disk_free_bytes / dexon_disk_size_bytes < 0.1
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: The chain's file system is over 90% full. The node stops when it is full.

      - alert: DexonDiskFilling
        expr: predict_linear(dexon_disk_free_bytes[6h], 3 * 86400) < 0
        for: 1h
        labels:
          severity: warning
        annotations:
          summary: At this rate the chain's file system is full within three days.
