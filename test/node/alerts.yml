# For `promtool test rules`: a healthy node raises no alert, and each alert fires for a node with its fault.
rule_files:
  - ../../monitoring/alerts.yml

tests:
  - name: a healthy node
    interval: 1m
    input_series:
      - { series: 'up{job="dexon"}', values: 1x120 }
      - { series: 'dexon_ready{job="dexon"}', values: 1x120 }
      - { series: 'dexon_key_in_use_elsewhere{job="dexon"}', values: 0x120 }
      - { series: 'dexon_signing{job="dexon"}', values: 1x120 }
      - { series: 'dexon_in_node_set{job="dexon"}', values: 1x120 }
      - { series: 'dexon_roll_call_unanswered{job="dexon"}', values: 0x58 1 0x60 }
      - { series: 'dexon_missed_roll_calls_total{job="dexon"}', values: 3x120 }
      - { series: 'dexon_decisions_total{job="dexon"}', values: 0+240x120 }
      - { series: 'dexon_missed_votes_total{job="dexon"}', values: 0+10x120 }
      - { series: 'dexon_decision_rounds_total{job="dexon",rounds="1"}', values: 0+230x120 }
      - { series: 'dexon_decision_rounds_total{job="dexon",rounds="2"}', values: 0+10x120 }
      - { series: 'dexon_finality_seconds_bucket{job="dexon",le="8"}', values: 0+60x120 }
      - { series: 'dexon_finality_seconds_bucket{job="dexon",le="16"}', values: 0+60x120 }
      - { series: 'dexon_finality_seconds_bucket{job="dexon",le="+Inf"}', values: 0+60x120 }
      - { series: 'dexon_execution_lag_blocks{job="dexon"}', values: 1x120 }
      - { series: 'dexon_synced{job="dexon"}', values: 1x120 }
      - { series: 'dexon_clock_offset_seconds{job="dexon"}', values: 0.02x120 }
      - { series: 'dexon_head_age_seconds{job="dexon"}', values: 1x120 }
      - { series: 'dexon_head_block{job="dexon"}', values: 9+60x120 }
      - { series: 'dexon_protocol_approved_version{job="dexon"}', values: 2x120 }
      - { series: 'dexon_protocol_highest_version{job="dexon"}', values: 2x120 }
      - {
          series: 'dexon_rpc_call_seconds_bucket{job="dexon",le="2",method="eth_call"}',
          values: 0+60x120,
        }
      - {
          series: 'dexon_rpc_call_seconds_bucket{job="dexon",le="10",method="eth_call"}',
          values: 0+60x120,
        }
      - {
          series: 'dexon_rpc_call_seconds_bucket{job="dexon",le="+Inf",method="eth_call"}',
          values: 0+60x120,
        }
      - { series: 'dexon_disk_size_bytes{job="dexon"}', values: 1000000x120 }
      - { series: 'dexon_disk_free_bytes{job="dexon"}', values: 900000-1x120 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2h
        exp_samples: []

  - name: a faulty node
    interval: 1m
    input_series:
      - { series: 'up{job="dexon"}', values: 0x120 }
      - { series: 'dexon_ready{job="dexon"}', values: 0x120 }
      - { series: 'dexon_key_in_use_elsewhere{job="dexon"}', values: 1x120 }
      - { series: 'dexon_signing{job="dexon"}', values: 0x120 }
      - { series: 'dexon_in_node_set{job="dexon"}', values: 1x120 }
      - { series: 'dexon_roll_call_unanswered{job="dexon"}', values: 1x120 }
      - { series: 'dexon_missed_roll_calls_total{job="dexon"}', values: 3x100 4x19 }
      - { series: 'dexon_decisions_total{job="dexon"}', values: 0+240x120 }
      - { series: 'dexon_missed_votes_total{job="dexon"}', values: 0+60x120 }
      - { series: 'dexon_decision_rounds_total{job="dexon",rounds="1"}', values: 0+150x120 }
      - { series: 'dexon_decision_rounds_total{job="dexon",rounds="2"}', values: 0+90x120 }
      - { series: 'dexon_finality_seconds_bucket{job="dexon",le="8"}', values: 0+0x120 }
      - { series: 'dexon_finality_seconds_bucket{job="dexon",le="16"}', values: 0+60x120 }
      - { series: 'dexon_finality_seconds_bucket{job="dexon",le="+Inf"}', values: 0+60x120 }
      - { series: 'dexon_execution_lag_blocks{job="dexon"}', values: 30x120 }
      - { series: 'dexon_synced{job="dexon"}', values: 1x120 }
      - { series: 'dexon_clock_offset_seconds{job="dexon"}', values: -60x120 }
      - { series: 'dexon_head_age_seconds{job="dexon"}', values: -60x120 }
      - { series: 'dexon_head_block{job="dexon"}', values: 9+60x120 }
      - { series: 'dexon_protocol_approved_version{job="dexon"}', values: 3x120 }
      - { series: 'dexon_protocol_highest_version{job="dexon"}', values: 2x120 }
      - {
          series: 'dexon_rpc_call_seconds_bucket{job="dexon",le="2",method="eth_call"}',
          values: 0+0x120,
        }
      - {
          series: 'dexon_rpc_call_seconds_bucket{job="dexon",le="10",method="eth_call"}',
          values: 0+60x120,
        }
      - {
          series: 'dexon_rpc_call_seconds_bucket{job="dexon",le="+Inf",method="eth_call"}',
          values: 0+60x120,
        }
      - { series: 'dexon_disk_size_bytes{job="dexon"}', values: 1000000x120 }
      - { series: 'dexon_disk_free_bytes{job="dexon"}', values: 90000-100x120 }
      - { series: 'dexon_in_node_set{job="other"}', values: 1x60 0x59 }
    promql_expr_test:
      - expr: count by (alertname) (ALERTS{alertstate="firing"})
        eval_time: 2h
        exp_samples:
          - { labels: '{alertname="DexonDown"}', value: 1 }
          - { labels: '{alertname="DexonNotReady"}', value: 1 }
          - { labels: '{alertname="DexonKeyInUseElsewhere"}', value: 1 }
          - { labels: '{alertname="DexonNotSigning"}', value: 1 }
          - { labels: '{alertname="DexonLeftValidatorSet"}', value: 1 }
          - { labels: '{alertname="DexonRollCallUnanswered"}', value: 1 }
          - { labels: '{alertname="DexonMissedRollCall"}', value: 1 }
          - { labels: '{alertname="DexonMissingVotes"}', value: 1 }
          - { labels: '{alertname="DexonManyRounds"}', value: 1 }
          - { labels: '{alertname="DexonSlowFinality"}', value: 1 }
          - { labels: '{alertname="DexonExecutionLag"}', value: 1 }
          - { labels: '{alertname="DexonClockOff"}', value: 1 }
          - { labels: '{alertname="DexonChainTimeAhead"}', value: 1 }
          - { labels: '{alertname="DexonUpgradeNeeded"}', value: 1 }
          - { labels: '{alertname="DexonSlowRpc"}', value: 1 }
          - { labels: '{alertname="DexonDiskLow"}', value: 1 }
          - { labels: '{alertname="DexonDiskFilling"}', value: 1 }
